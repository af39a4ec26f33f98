/** Small tools for Spark: broadcasts, caches, samples and sums. */
package lowdim.internal.ml.spark;
