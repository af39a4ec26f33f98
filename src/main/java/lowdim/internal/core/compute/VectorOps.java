package lowdim.internal.core.compute;

/**
 * The inner loops, in a SIMD and a plain Java version that give identical bits.
 *
 * <p>Identity holds because every sum is one chain of fused multiply-adds in ascending order of the
 * input index. Lanes run across outputs or rows, never along a sum.
 */
public interface VectorOps {
  /** The fastest version that this JVM can run, chosen once. */
  static VectorOps active() {
    return OpsChoice.ACTIVE.ops();
  }

  static VectorOps plain() {
    return PlainOps.INSTANCE;
  }

  /** A short name for people, such as "SIMD, 512-bit". */
  String name();

  /**
   * Prepares a matrix for repeated products. It may be copied or kept.
   *
   * @param weights {@code weights[j][t]} is the weight of input j in output t
   */
  Product<double[]> product(double[][] weights);

  /** The same in single precision. */
  Product<float[]> product(float[][] weights);

  /**
   * The unnormalized Walsh-Hadamard transform, in place, widest butterflies first. The length is a
   * power of two.
   */
  void hadamard(double[] values);

  /**
   * {@link #hadamard} without its last three stages, which mix only within groups of eight values.
   * The length is at least 8.
   */
  void hadamardAcrossGroups(double[] values);

  /** Multiplies finite rows by a sparse matrix, into sums that start as zeros. */
  void gather(GatherTable matrix, double[][] rows, double[][] sums);

  /** Into an array of the same length. */
  void widen(float[] floats, double[] doubles);

  /** The same the other way, to the nearest float. */
  void narrow(double[] doubles, float[] floats);

  boolean allFinite(double[] values);

  boolean allFinite(float[] values);

  /** The first index from {@code from} whose score is at most the limit, or else the length. */
  int nextAtMost(float[] scores, int from, float limit);

  /**
   * For each of {@code count} words from {@code from}, adds its eight {@link Lookups} to a band.
   */
  void addLookups(int[] table, int[] words, int from, int count, int[] sums);

  /**
   * Completes one word's table of {@link Lookups}, given for each group the entries of the values
   * 0, 1, 2, 4 and 8. Each bit of a value adds its entry less that of 0.
   */
  void completeLookups(int[] table);

  /** Adds each 16-bit sum of that many bands, times its query's unit, to a band of floats. */
  void addUnpacked(int[] sums, int count, float[] units, float[] dots);

  /**
   * Among that many bands of floats, the first index from {@code from} at which the band's length
   * less its scale times the dot is at most the query's limit, or else the end. No index before
   * {@code from} may pass that test.
   */
  int nextWithin(
      float[] dots, int from, int count, float[] lengths, float[] scales, float[] limits);

  /**
   * Multiplication of rows by one matrix. Thread-safe.
   *
   * @param <R> the type of a row
   */
  interface Product<R> {
    /** Adds {@code rows[r][offset + j] * weights[j][t]} to {@code sums[r][t]}, for j ascending. */
    void addTo(R[] rows, int offset, R[] sums);
  }
}
