package lowdim.internal.core.codes;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;

/** Quantizers for tests that need no Spark. */
public final class Quantizers {
  private Quantizers() {}

  /** Around the origin, in a unit of 1. */
  public static Quantizer ofBits(int width, int bits, boolean cosine, long seed) {
    return new QuantizerSpec(
            width,
            cosine,
            null,
            new double[width],
            1,
            seed,
            null,
            IntStream.range(0, width).map(j -> bits).toArray(),
            IntStream.range(0, width).mapToDouble(j -> 1).toArray())
        .build();
  }

  public static Quantizer ofBudget(Point[] rows, int bits) {
    List<double[]> copies = Arrays.stream(rows).map(row -> row.toArray().clone()).toList();
    Centering centering = Centering.of(copies);
    BitAllocation budget =
        BitAllocation.of(
            copies.stream().map(centering::centred).filter(Objects::nonNull).toList(), bits, 1);
    return new QuantizerSpec(
            rows[0].size(),
            false,
            null,
            centering.mean(),
            centering.unit(),
            1,
            budget.basis(),
            budget.widths(),
            budget.deviations())
        .build();
  }
}
