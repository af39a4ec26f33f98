/** Serves the calls of a Spark Connect client that belong to no stage. */
package lowdim.internal.job.connect;
