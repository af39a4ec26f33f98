/**
 * Divides rows into cells, says which cells a query must probe for a recall, and searches some
 * cells in memory. No Spark.
 */
package lowdim.internal.cells;
