package lowdim.internal.search;

/**
 * The neighbours that a join asks for.
 *
 * @param k how many, or 0 for all within the radius
 * @param own whether each query is a row of the table, which does not count towards recall
 */
record Wanted(int k, double radius, boolean own) {
  static Wanted nearest(int k, boolean own) {
    return new Wanted(k, Double.POSITIVE_INFINITY, own);
  }

  static Wanted within(double radius, boolean own) {
    return new Wanted(0, radius, own);
  }

  boolean isByRadius() {
    return k == 0;
  }
}
