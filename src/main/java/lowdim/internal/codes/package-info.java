/**
 * Rows as codes of a few bits for each coordinate: their layout, and how they are made. No Spark.
 */
package lowdim.internal.codes;
