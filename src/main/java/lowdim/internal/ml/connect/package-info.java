/** Lets a client of Spark Connect reach what the server has no message for. */
package lowdim.internal.ml.connect;
