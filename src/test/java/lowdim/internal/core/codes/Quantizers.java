package lowdim.internal.core.codes;

import java.util.Arrays;
import java.util.List;
import lowdim.internal.core.linalg.Metric;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.core.search.Tagged;
import lowdim.internal.ml.learn.QuantizerFit;

/** Quantizers for tests that need no Spark. */
public final class Quantizers {
  private Quantizers() {}

  /** Around the origin, in a unit of 1. */
  public static Quantizer ofBits(int width, int bits, boolean cosine, long seed) {
    return ofBits(new float[1][width], bits, cosine, seed);
  }

  static Quantizer ofBits(float[][] centroids, int bits, boolean cosine, long seed) {
    int width = centroids[0].length;
    Centering none = new Centering(new double[width], 1);
    BitAllocation even = BitAllocation.even(width, width * bits);
    return new QuantizerSpec(
            CodeLayout.VERSION,
            width,
            cosine ? Metric.COSINE : Metric.EUCLIDEAN,
            null,
            none,
            centroids,
            seed,
            even,
            0)
        .build();
  }

  /** The size is bits up to 8, and else bytes. */
  public static Quantizer fitted(Point[] rows, int size) {
    return fit(rows, size).spec().build();
  }

  public static QuantizerFit.Result fit(Point[] rows, int size) {
    return new QuantizerFit(rows[0].size(), Metric.EUCLIDEAN, null, 1)
        .fit(List.of(rows), size > 8 ? 0 : size, size > 8 ? size : 0);
  }

  public static Quantizer forProducts(Point[] rows, int size) {
    return new QuantizerFit(rows[0].size(), Metric.DOT, null, 1)
        .fit(List.of(rows), size > 8 ? 0 : size, size > 8 ? size : 0)
        .spec()
        .build();
  }

  /** As queries without tags. */
  public static List<Tagged<Point>> untagged(Point... rows) {
    return Arrays.stream(rows).map(row -> new Tagged<>(null, row)).toList();
  }

  static double squaredDistance(Quantizer quantizer, Point query, byte[] code) {
    return new CodeSpace(quantizer).probe(query).squaredDistance(quantizer.open(code))
        * quantizer.unit()
        * quantizer.unit();
  }
}
