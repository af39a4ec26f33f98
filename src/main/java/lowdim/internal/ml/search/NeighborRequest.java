package lowdim.internal.ml.search;

import lowdim.internal.core.search.RadiusSearch;

/**
 * The neighbours that a join asks for.
 *
 * @param k how many of the nearest, or 0 for all
 * @param radius null unless the neighbours must lie within a radius
 * @param own whether the queries are the table's own rows. Finding itself then does not count
 *     towards a query's recall
 */
record NeighborRequest(int k, RadiusSearch radius, boolean own) {
  static NeighborRequest nearest(int k, boolean own) {
    return new NeighborRequest(k, null, own);
  }

  static NeighborRequest within(RadiusSearch radius, boolean own) {
    return new NeighborRequest(radius.most() == Integer.MAX_VALUE ? 0 : radius.most(), radius, own);
  }

  boolean isByRadius() {
    return radius != null;
  }
}
