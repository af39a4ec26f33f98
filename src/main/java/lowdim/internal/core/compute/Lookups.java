package lowdim.internal.core.compute;

/**
 * The table layout shared by the loops that compare codes with a <i>band</i>: a batch of {@link
 * #QUERIES} queries, across which the SIMD lanes run. An int holds two sums of 16 bits: that of
 * query l in its low half, and that of query l + {@link #PAIRS} in its high half.
 */
public final class Lookups {
  public static final int QUERIES = 64;
  public static final int PAIRS = QUERIES / 2;

  /** The table of one word: for each of its 8 groups of 4 bits, and each value of those, a band. */
  public static final int TABLE = 8 * 16 * PAIRS;

  private Lookups() {}

  /** Where the band for a word's group of four bits starts in its table. */
  public static int entry(int word, int group) {
    return ((word >>> (4 * group)) & 15) * PAIRS + 16 * PAIRS * group;
  }
}
