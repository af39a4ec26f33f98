package lowdim.internal.ml.search;

/**
 * The neighbours that a join asks for.
 *
 * @param k how many of the nearest within the radius, or 0 for all
 * @param own whether each query is a row of the table, which does not count towards recall
 */
record NeighborRequest(int k, double radius, boolean own) {
  static NeighborRequest nearest(int k, boolean own) {
    return new NeighborRequest(k, Double.POSITIVE_INFINITY, own);
  }

  boolean isByRadius() {
    return Double.isFinite(radius);
  }
}
