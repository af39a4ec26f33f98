package lowdim.internal.core.random;

import java.util.HashSet;
import java.util.Set;

/**
 * The random numbers of one seed, purpose and index. With a matrix's column as the index, any
 * column can be made alone, on any machine, with the same bits. Not thread-safe.
 */
public final class Draws {
  private static final int WORDS = 4;

  private final long seed;
  private final int purpose;
  private final int[] words = new int[WORDS];
  private int index;
  private long block;
  private int used = WORDS;

  /** Starts the stream of index 0. */
  public Draws(long seed, Purpose purpose) {
    this.seed = seed;
    this.purpose = purpose.code;
  }

  /** Moves to the start of the stream of the given index. */
  public Draws at(int index) {
    this.index = index;
    block = 0;
    used = WORDS;
    return this;
  }

  public int nextInt() {
    if (used == WORDS) {
      Philox.block(seed, (int) block, (int) (block >>> 32), index, purpose, words);
      block++;
      used = 0;
    }
    return words[used++];
  }

  /** Uniform on [0, bound), with a bias below 2^-32. */
  public int nextInt(int bound) {
    return (int) Math.multiplyHigh(nextLong() >>> 1, 2L * bound);
  }

  public long nextLong() {
    long low = Integer.toUnsignedLong(nextInt());
    return ((long) nextInt() << 32) | low;
  }

  /** Uniform on [0, 1). */
  public double nextDouble() {
    return (nextLong() >>> 11) * 0x1p-53;
  }

  /** -1 or +1. */
  public double nextSign() {
    return (nextInt() >> 31) | 1;
  }

  /** Exponential with mean 1. */
  public double nextExponential() {
    return -StrictMath.log(1 - nextDouble());
  }

  /** Standard normal. */
  public double nextGaussian() {
    return Ziggurat.gaussian(this);
  }

  /** Chi-square, by Marsaglia and Tsang's method for the gamma law. */
  public double nextChiSquare(double degrees) {
    if (degrees < 2) {
      return nextChiSquare(degrees + 2) * StrictMath.exp(-2 * nextExponential() / degrees);
    }
    double d = degrees / 2 - 1.0 / 3;
    while (true) {
      double z = nextGaussian();
      double root = 1 + z / Math.sqrt(9 * d);
      double v = root * root * root;
      if (v > 0 && -nextExponential() < z * z / 2 + d * (1 - v + StrictMath.log(v))) {
        return 2 * d * v;
      }
    }
  }

  /** A seed for the given part of a stage, whose draws are independent of the other parts'. */
  public static long derivedSeed(long seed, int part) {
    return new Draws(seed, Purpose.DERIVED_SEEDS).at(part).nextLong();
  }

  /** A uniform subset of [0, bound) in ascending order, by Floyd's algorithm in O(size) memory. */
  public int[] nextSubset(int size, int bound) {
    Set<Integer> chosen = new HashSet<>();
    for (int top = bound - size; top < bound; top++) {
      if (!chosen.add(nextInt(top + 1))) {
        chosen.add(top);
      }
    }
    return chosen.stream().mapToInt(Integer::intValue).sorted().toArray();
  }
}
