package lowdim.internal.core.compute.simd;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** The tile for processors with 32 vector registers, in double precision. */
final class WideDoubleTile implements Tile<double[]> {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();
  private static final int WIDTH = 4 * LANES;

  @Override
  public int height() {
    return 4;
  }

  @Override
  public int width() {
    return WIDTH;
  }

  @Override
  public double[][] allocate(int rows, int length) {
    return new double[rows][length];
  }

  @Override
  public void add(
      double[][] rows, int first, int from, int to, double[] panel, double[][] sums, int at) {
    double[] x0 = rows[first];
    double[] x1 = rows[first + 1];
    double[] x2 = rows[first + 2];
    double[] x3 = rows[first + 3];
    DoubleVector s00 = DoubleVector.fromArray(SPECIES, sums[first], at);
    DoubleVector s01 = DoubleVector.fromArray(SPECIES, sums[first], at + LANES);
    DoubleVector s02 = DoubleVector.fromArray(SPECIES, sums[first], at + 2 * LANES);
    DoubleVector s03 = DoubleVector.fromArray(SPECIES, sums[first], at + 3 * LANES);
    DoubleVector s10 = DoubleVector.fromArray(SPECIES, sums[first + 1], at);
    DoubleVector s11 = DoubleVector.fromArray(SPECIES, sums[first + 1], at + LANES);
    DoubleVector s12 = DoubleVector.fromArray(SPECIES, sums[first + 1], at + 2 * LANES);
    DoubleVector s13 = DoubleVector.fromArray(SPECIES, sums[first + 1], at + 3 * LANES);
    DoubleVector s20 = DoubleVector.fromArray(SPECIES, sums[first + 2], at);
    DoubleVector s21 = DoubleVector.fromArray(SPECIES, sums[first + 2], at + LANES);
    DoubleVector s22 = DoubleVector.fromArray(SPECIES, sums[first + 2], at + 2 * LANES);
    DoubleVector s23 = DoubleVector.fromArray(SPECIES, sums[first + 2], at + 3 * LANES);
    DoubleVector s30 = DoubleVector.fromArray(SPECIES, sums[first + 3], at);
    DoubleVector s31 = DoubleVector.fromArray(SPECIES, sums[first + 3], at + LANES);
    DoubleVector s32 = DoubleVector.fromArray(SPECIES, sums[first + 3], at + 2 * LANES);
    DoubleVector s33 = DoubleVector.fromArray(SPECIES, sums[first + 3], at + 3 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      DoubleVector w0 = DoubleVector.fromArray(SPECIES, panel, p);
      DoubleVector w1 = DoubleVector.fromArray(SPECIES, panel, p + LANES);
      DoubleVector w2 = DoubleVector.fromArray(SPECIES, panel, p + 2 * LANES);
      DoubleVector w3 = DoubleVector.fromArray(SPECIES, panel, p + 3 * LANES);
      DoubleVector x = DoubleVector.broadcast(SPECIES, x0[j]);
      s00 = x.fma(w0, s00);
      s01 = x.fma(w1, s01);
      s02 = x.fma(w2, s02);
      s03 = x.fma(w3, s03);
      x = DoubleVector.broadcast(SPECIES, x1[j]);
      s10 = x.fma(w0, s10);
      s11 = x.fma(w1, s11);
      s12 = x.fma(w2, s12);
      s13 = x.fma(w3, s13);
      x = DoubleVector.broadcast(SPECIES, x2[j]);
      s20 = x.fma(w0, s20);
      s21 = x.fma(w1, s21);
      s22 = x.fma(w2, s22);
      s23 = x.fma(w3, s23);
      x = DoubleVector.broadcast(SPECIES, x3[j]);
      s30 = x.fma(w0, s30);
      s31 = x.fma(w1, s31);
      s32 = x.fma(w2, s32);
      s33 = x.fma(w3, s33);
    }
    VectorClass.DOUBLES.cast(s00).intoArray(sums[first], at);
    VectorClass.DOUBLES.cast(s01).intoArray(sums[first], at + LANES);
    VectorClass.DOUBLES.cast(s02).intoArray(sums[first], at + 2 * LANES);
    VectorClass.DOUBLES.cast(s03).intoArray(sums[first], at + 3 * LANES);
    VectorClass.DOUBLES.cast(s10).intoArray(sums[first + 1], at);
    VectorClass.DOUBLES.cast(s11).intoArray(sums[first + 1], at + LANES);
    VectorClass.DOUBLES.cast(s12).intoArray(sums[first + 1], at + 2 * LANES);
    VectorClass.DOUBLES.cast(s13).intoArray(sums[first + 1], at + 3 * LANES);
    VectorClass.DOUBLES.cast(s20).intoArray(sums[first + 2], at);
    VectorClass.DOUBLES.cast(s21).intoArray(sums[first + 2], at + LANES);
    VectorClass.DOUBLES.cast(s22).intoArray(sums[first + 2], at + 2 * LANES);
    VectorClass.DOUBLES.cast(s23).intoArray(sums[first + 2], at + 3 * LANES);
    VectorClass.DOUBLES.cast(s30).intoArray(sums[first + 3], at);
    VectorClass.DOUBLES.cast(s31).intoArray(sums[first + 3], at + LANES);
    VectorClass.DOUBLES.cast(s32).intoArray(sums[first + 3], at + 2 * LANES);
    VectorClass.DOUBLES.cast(s33).intoArray(sums[first + 3], at + 3 * LANES);
  }

  @Override
  public int panelsForRow() {
    return 1;
  }

  @Override
  public void addRow(double[] row, int from, int to, double[][] panels, double[] sums, int at) {
    double[] a = panels[0];
    DoubleVector s0 = DoubleVector.fromArray(SPECIES, sums, at);
    DoubleVector s1 = DoubleVector.fromArray(SPECIES, sums, at + LANES);
    DoubleVector s2 = DoubleVector.fromArray(SPECIES, sums, at + 2 * LANES);
    DoubleVector s3 = DoubleVector.fromArray(SPECIES, sums, at + 3 * LANES);
    for (int j = from, p = 0; j < to; j++, p += WIDTH) {
      DoubleVector x = DoubleVector.broadcast(SPECIES, row[j]);
      s0 = x.fma(DoubleVector.fromArray(SPECIES, a, p), s0);
      s1 = x.fma(DoubleVector.fromArray(SPECIES, a, p + LANES), s1);
      s2 = x.fma(DoubleVector.fromArray(SPECIES, a, p + 2 * LANES), s2);
      s3 = x.fma(DoubleVector.fromArray(SPECIES, a, p + 3 * LANES), s3);
    }
    VectorClass.DOUBLES.cast(s0).intoArray(sums, at);
    VectorClass.DOUBLES.cast(s1).intoArray(sums, at + LANES);
    VectorClass.DOUBLES.cast(s2).intoArray(sums, at + 2 * LANES);
    VectorClass.DOUBLES.cast(s3).intoArray(sums, at + 3 * LANES);
  }
}
