/** What a Spark Connect server does for a client that has no stage at hand. */
package lowdim.internal.job.connect;
