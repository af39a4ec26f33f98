/** Lets a Spark Connect client call the methods for which the Connect protocol has no message. */
package lowdim.internal.ml.connect;
