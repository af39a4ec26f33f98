package lowdim.internal.core.compute.simd;

import java.util.Arrays;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;
import lowdim.internal.core.compute.GatherTable;
import lowdim.internal.core.compute.VectorOps;

/** The vector operations on the Vector API, at the widest vector that the processor has. */
public final class SimdOps implements VectorOps {
  private static final VectorSpecies<Double> DOUBLES = DoubleVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;

  private static final VectorSpecies<Float> HALF_FLOATS =
      VectorSpecies.of(
          float.class, VectorShape.forBitSize(Math.max(64, DOUBLES.vectorBitSize() / 2)));

  /** A conversion that the JIT has no instruction for is far slower than a plain loop. */
  private static final boolean CONVERTS = System.getProperty("os.arch").matches("amd64|x86_64");

  public SimdOps() {
    if (DOUBLES.length() < 2) {
      throw new UnsupportedOperationException("the processor has no vectors of 128 bits or more");
    }
  }

  @Override
  public String name() {
    return "SIMD, " + DOUBLES.vectorBitSize() + "-bit";
  }

  @Override
  public Product<double[]> product(double[][] weights) {
    return new TiledProduct<>(
        choose(new DoubleTile(), new WideDoubleTile(), weights[0].length),
        weights,
        weights[0].length,
        (j, t) -> weights[j][t] == 0);
  }

  @Override
  public Product<float[]> product(float[][] weights) {
    return new TiledProduct<>(
        choose(new FloatTile(), new WideFloatTile(), weights[0].length),
        weights,
        weights[0].length,
        (j, t) -> weights[j][t] == 0);
  }

  /**
   * The wide tile is about a quarter faster, unless padding the outputs to its width costs more.
   */
  private static <R> Tile<R> choose(Tile<R> narrow, Tile<R> wide, int outputs) {
    boolean has32Registers = DOUBLES.vectorBitSize() >= 512;
    return has32Registers && padded(outputs, wide) <= 1.25 * padded(outputs, narrow)
        ? wide
        : narrow;
  }

  private static int padded(int outputs, Tile<?> tile) {
    return (outputs + tile.width() - 1) / tile.width() * tile.width();
  }

  @Override
  public void hadamard(double[] values) {
    if (values.length < SimdHadamard.MIN_LENGTH) {
      VectorOps.plain().hadamard(values);
    } else {
      SimdHadamard.acrossGroups(values);
      SimdHadamard.lastThreeStages(values);
    }
  }

  @Override
  public void hadamardAcrossGroups(double[] values) {
    SimdHadamard.acrossGroups(values);
  }

  @Override
  public void gather(GatherTable matrix, double[][] rows, double[][] sums) {
    int whole = rows.length - rows.length % SimdGather.LANES;
    if (whole > 0) {
      SimdGather.addTo(matrix, Arrays.copyOf(rows, whole), sums);
    }
    VectorOps.plain()
        .gather(
            matrix,
            Arrays.copyOfRange(rows, whole, rows.length),
            Arrays.copyOfRange(sums, whole, rows.length));
  }

  @Override
  public void widen(float[] floats, double[] doubles) {
    int j = 0;
    for (; CONVERTS && j < DOUBLES.loopBound(floats.length); j += DOUBLES.length()) {
      VectorClass.DOUBLES
          .cast(
              FloatVector.fromArray(HALF_FLOATS, floats, j)
                  .convertShape(VectorOperators.F2D, DOUBLES, 0))
          .intoArray(doubles, j);
    }
    for (; j < floats.length; j++) {
      doubles[j] = floats[j];
    }
  }

  @Override
  public void narrow(double[] doubles, float[] floats) {
    int j = 0;
    for (; CONVERTS && j < DOUBLES.loopBound(doubles.length); j += DOUBLES.length()) {
      ((FloatVector)
              DoubleVector.fromArray(DOUBLES, doubles, j)
                  .convertShape(VectorOperators.D2F, HALF_FLOATS, 0))
          .intoArray(floats, j);
    }
    for (; j < doubles.length; j++) {
      floats[j] = (float) doubles[j];
    }
  }

  @Override
  public boolean allFinite(double[] values) {
    // x - x is 0 for a finite x and NaN otherwise.
    DoubleVector sums = DoubleVector.zero(DOUBLES);
    int i = 0;
    for (; i < DOUBLES.loopBound(values.length); i += DOUBLES.length()) {
      DoubleVector x = DoubleVector.fromArray(DOUBLES, values, i);
      sums = x.sub(x).add(sums);
    }
    boolean finite = VectorClass.DOUBLES.cast(sums).reduceLanes(VectorOperators.ADD) == 0;
    for (; i < values.length; i++) {
      finite &= Double.isFinite(values[i]);
    }
    return finite;
  }

  @Override
  public boolean allFinite(float[] values) {
    FloatVector sums = FloatVector.zero(FLOATS);
    int i = 0;
    for (; i < FLOATS.loopBound(values.length); i += FLOATS.length()) {
      FloatVector x = FloatVector.fromArray(FLOATS, values, i);
      sums = x.sub(x).add(sums);
    }
    boolean finite = VectorClass.FLOATS.cast(sums).reduceLanes(VectorOperators.ADD) == 0;
    for (; i < values.length; i++) {
      finite &= Float.isFinite(values[i]);
    }
    return finite;
  }

  @Override
  public int nextAtMost(float[] scores, int from, float limit) {
    int i = from;
    for (; i <= scores.length - FLOATS.length(); i += FLOATS.length()) {
      if (FloatVector.fromArray(FLOATS, scores, i).compare(VectorOperators.LE, limit).anyTrue()) {
        break;
      }
    }
    return VectorOps.plain().nextAtMost(scores, i, limit);
  }

  @Override
  public void addLookups(int[] table, int[] words, int from, int count, int[] sums) {
    if (SimdLookups.FIT) {
      SimdLookups.add(table, words, from, count, sums);
    } else {
      VectorOps.plain().addLookups(table, words, from, count, sums);
    }
  }

  @Override
  public void completeLookups(int[] table) {
    if (SimdLookups.FIT) {
      SimdLookups.complete(table);
    } else {
      VectorOps.plain().completeLookups(table);
    }
  }

  @Override
  public void addUnpacked(int[] sums, int count, float[] units, float[] dots) {
    if (SimdLookups.FIT) {
      SimdLookups.unpack(sums, count, units, dots);
    } else {
      VectorOps.plain().addUnpacked(sums, count, units, dots);
    }
  }

  @Override
  public int nextWithin(
      float[] dots, int from, int count, float[] lengths, float[] scales, float[] limits) {
    return SimdLookups.FIT
        ? SimdLookups.next(dots, from, count, lengths, scales, limits)
        : VectorOps.plain().nextWithin(dots, from, count, lengths, scales, limits);
  }
}
