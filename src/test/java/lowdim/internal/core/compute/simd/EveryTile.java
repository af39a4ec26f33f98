package lowdim.internal.core.compute.simd;

import java.util.Map;
import java.util.function.BiPredicate;
import lowdim.internal.core.compute.VectorOps;

/** A product on each tile by name, whichever of them this processor would choose. */
public final class EveryTile {
  private EveryTile() {}

  public static Map<String, VectorOps.Product<double[]>> products(double[][] weights) {
    BiPredicate<Integer, Integer> isZero = (j, t) -> weights[j][t] == 0;
    return Map.of(
        "DoubleTile", new TiledProduct<>(new DoubleTile(), weights, weights[0].length, isZero),
        "WideDoubleTile",
            new TiledProduct<>(new WideDoubleTile(), weights, weights[0].length, isZero));
  }

  public static Map<String, VectorOps.Product<float[]>> products(float[][] weights) {
    BiPredicate<Integer, Integer> isZero = (j, t) -> weights[j][t] == 0;
    return Map.of(
        "FloatTile", new TiledProduct<>(new FloatTile(), weights, weights[0].length, isZero),
        "WideFloatTile",
            new TiledProduct<>(new WideFloatTile(), weights, weights[0].length, isZero));
  }
}
