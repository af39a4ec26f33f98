package lowdim.internal.core.codes;

import java.util.Arrays;
import lowdim.internal.core.linalg.Point;

/**
 * One query, ready to be compared with codes. For every four bits of a code it has a table of their
 * share in y.q, so an estimate costs two look-ups a byte.
 */
public final class LookupTable {
  /** The values of four bits. */
  public static final int ENTRIES = 16;

  private static final int TABLES_IN_WORD = 8;

  private final double[] tables;
  private final double squaredLength;
  private final boolean directionless;
  private final double rightAngle;

  LookupTable(Point query, double[] bitWeights, double unit) {
    double last = query.values()[query.size() - 1];
    squaredLength = Math.max(0, last);
    directionless = last < 0;
    rightAngle = 2 / (unit * unit);
    tables = new double[bitWeights.length / 4 * ENTRIES];
    for (int bit = 0, at = 0; at < tables.length; bit += 4, at += ENTRIES) {
      tables[at] =
          -(bitWeights[bit] + bitWeights[bit + 1] + bitWeights[bit + 2] + bitWeights[bit + 3]) / 2;
      for (int value = 1; value < ENTRIES; value++) {
        tables[at + value] =
            tables[at + (value & (value - 1))]
                + bitWeights[bit + Integer.numberOfTrailingZeros(value)];
      }
    }
  }

  /** The rotated coordinates and then the squared length, so that it can travel as any row does. */
  static Point query(double[] rotated, double squaredLength, boolean directionless) {
    double[] values = Arrays.copyOf(rotated, rotated.length + 1);
    values[rotated.length] = directionless ? -1 : squaredLength;
    return Point.dense(values);
  }

  /** The tables end to end, in the order of the bits. The array itself, not a copy. */
  public double[] tables() {
    return tables;
  }

  public double squaredLength() {
    return squaredLength;
  }

  public boolean isDirectionless() {
    return directionless;
  }

  /** The estimate of the squared distance, in the quantizer's unit. It may be below 0. */
  public double squaredDistance(byte[] code) {
    if (directionless || CodeLayout.isDirectionless(code)) {
      return directionless == CodeLayout.isDirectionless(code) ? 0 : rightAngle;
    }
    double even = 0;
    double odd = 0;
    for (int index = 0, at = 0; at < tables.length; index++) {
      int word = CodeLayout.word(code, index);
      for (int i = 0; i < TABLES_IN_WORD; i += 2, at += 2 * ENTRIES, word >>>= 8) {
        even += tables[at + (word & 15)];
        odd += tables[at + ENTRIES + ((word >>> 4) & 15)];
      }
    }
    return CodeLayout.squaredLength(code)
        + squaredLength
        - 2 * CodeLayout.scale(code) * (even + odd);
  }
}
