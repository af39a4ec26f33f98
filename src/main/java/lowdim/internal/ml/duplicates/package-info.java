/**
 * Finds the groups of near-duplicates for {@code Deduplicator}: greedily by default, or as
 * connected components with {@code chain}. A row's <em>rank</em> is its place among the distinct
 * rows in the order of preference.
 */
package lowdim.internal.ml.duplicates;
