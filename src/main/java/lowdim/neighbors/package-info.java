/** Nearest-neighbour joins, similarity graphs and the removal of near-duplicates. */
package lowdim.neighbors;
