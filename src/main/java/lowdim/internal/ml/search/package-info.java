/**
 * Nearest-neighbour search over a distributed table, exact or approximate. {@code Search} chooses
 * how each search runs.
 *
 * <p>A row's <em>tag</em> is its id or its label, and a query's tag identifies the query. A
 * <em>key</em> is the value of {@code withinCol}: only rows with the same key are compared. A
 * <em>cell</em> is a k-means cluster of rows, and a query <em>probes</em> the cells that it
 * searches. A <em>shortlist</em> is the candidates that a search of compressed rows finds, which
 * are then re-ranked by their original rows.
 *
 * <p>Fast arithmetic only rules rows out, within a bound on its rounding error. The rest are ranked
 * by exact distance and then by tag, so no answer depends on partitioning, storage or SIMD.
 */
package lowdim.internal.ml.search;
