/**
 * Divides rows into cells, says which cells a query must probe for a recall, and searches some
 * cells in memory.
 */
package lowdim.internal.core.ivf;
