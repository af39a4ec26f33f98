package lowdim.internal.core.codes;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntFunction;

/**
 * One query q, prepared for estimating its distance to codes. For every four bits of a code's
 * quantized coordinates y, a table holds their contribution to the dot product y.q, so an estimate
 * costs two look-ups a byte. Thread-safe.
 */
public final class LookupTable {
  /** The values of four bits. */
  private static final int ENTRIES = 16;

  private static final int TABLES_IN_WORD = 8;

  private final IntFunction<double[]> bitWeights;

  /** By the coder. Most searches meet only one, so each is made when it is first needed. */
  private final AtomicReferenceArray<double[]> tables = new AtomicReferenceArray<>(2);

  private final AtomicReferenceArray<double[]> weights = new AtomicReferenceArray<>(2);
  private final double[] toCentroids;
  private final boolean directionless;
  private final double rightAngle;

  /** The function gives a coder's {@link UniformLevels#bitWeights} of the query. */
  LookupTable(
      IntFunction<double[]> bitWeights, double[] toCentroids, boolean directionless, double unit) {
    this.bitWeights = bitWeights;
    this.toCentroids = toCentroids;
    this.directionless = directionless;
    rightAngle = 2 / (unit * unit);
  }

  /**
   * The weight in y.q of each of a coder's bits, as {@link UniformLevels#bitWeights} gives them.
   */
  public double[] weights(int coder) {
    if (weights.get(coder) == null) {
      weights.set(coder, bitWeights.apply(coder));
    }
    return weights.get(coder);
  }

  private double[] tables(int coder) {
    if (tables.get(coder) == null) {
      tables.set(coder, tablesOf(weights(coder)));
    }
    return tables.get(coder);
  }

  private static double[] tablesOf(double[] weights) {
    double[] tables = new double[weights.length / 4 * ENTRIES];
    for (int bit = 0, at = 0; at < tables.length; bit += 4, at += ENTRIES) {
      tables[at] = -(weights[bit] + weights[bit + 1] + weights[bit + 2] + weights[bit + 3]) / 2;
      for (int value = 1; value < ENTRIES; value++) {
        tables[at + value] =
            tables[at + (value & (value - 1))]
                + weights[bit + Integer.numberOfTrailingZeros(value)];
      }
    }
    return tables;
  }

  /** The squared distance from the query to a centroid, or under dot -2 times their product. */
  public double toCentroid(int centroid) {
    return toCentroids[centroid];
  }

  public boolean isDirectionless() {
    return directionless;
  }

  /**
   * The estimate of the squared distance, or under dot of -2 x.q, in the quantizer's unit. It may
   * be below 0.
   */
  public double squaredDistance(OpenCode code) {
    CodeHeader header = code.header();
    if (directionless || header.directionless()) {
      return directionless == header.directionless() ? 0 : rightAngle;
    }
    double[] own = tables(header.coder());
    double even = 0;
    double odd = 0;
    for (int index = 0, at = 0; at < own.length; index++) {
      int word = code.word(index);
      for (int i = 0; i < TABLES_IN_WORD; i += 2, at += 2 * ENTRIES, word >>>= 8) {
        even += own[at + (word & 15)];
        odd += own[at + ENTRIES + ((word >>> 4) & 15)];
      }
    }
    return header.squaredLength()
        + toCentroids[header.centroid()]
        - 2 * header.scale() * (even + odd - code.centroidDot());
  }
}
