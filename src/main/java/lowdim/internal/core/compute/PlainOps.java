package lowdim.internal.core.compute;

/** The vector operations in plain Java, shaped so that the JIT vectorizes the products. */
final class PlainOps implements VectorOps {
  static final PlainOps INSTANCE = new PlainOps();

  /** This much of the matrix stays in the first-level cache while all rows pass over it. */
  private static final int SLAB_BYTES = 16 << 10;

  private PlainOps() {}

  @Override
  public String name() {
    return "plain Java";
  }

  @Override
  public Product<double[]> product(double[][] weights) {
    return (rows, offset, sums) -> {
      int slab = slabDepth(weights[0].length * Double.BYTES);
      for (int from = 0; from < weights.length; from += slab) {
        int to = Math.min(weights.length, from + slab);
        for (int r = 0; r < rows.length; r++) {
          int j = from;
          for (; j + 4 <= to; j += 4) {
            addFour(rows[r], offset + j, weights, j, sums[r]);
          }
          for (; j < to; j++) {
            Axpy.add(rows[r][offset + j], weights[j], sums[r]);
          }
        }
      }
    };
  }

  @Override
  public Product<float[]> product(float[][] weights) {
    return (rows, offset, sums) -> {
      int slab = slabDepth(weights[0].length * Float.BYTES);
      for (int from = 0; from < weights.length; from += slab) {
        int to = Math.min(weights.length, from + slab);
        for (int r = 0; r < rows.length; r++) {
          int j = from;
          for (; j + 4 <= to; j += 4) {
            addFour(rows[r], offset + j, weights, j, sums[r]);
          }
          for (; j < to; j++) {
            Axpy.add(rows[r][offset + j], weights[j], sums[r]);
          }
        }
      }
    };
  }

  private static int slabDepth(int bytesPerInput) {
    return Math.max(4, (SLAB_BYTES / bytesPerInput) & -4);
  }

  private static void addFour(double[] row, int at, double[][] weights, int j, double[] y) {
    double x0 = row[at];
    double x1 = row[at + 1];
    double x2 = row[at + 2];
    double x3 = row[at + 3];
    double[] w0 = weights[j];
    double[] w1 = weights[j + 1];
    double[] w2 = weights[j + 2];
    double[] w3 = weights[j + 3];
    for (int t = 0; t < y.length; t++) {
      y[t] = Fma.of(x3, w3[t], Fma.of(x2, w2[t], Fma.of(x1, w1[t], Fma.of(x0, w0[t], y[t]))));
    }
  }

  private static void addFour(float[] row, int at, float[][] weights, int j, float[] y) {
    float x0 = row[at];
    float x1 = row[at + 1];
    float x2 = row[at + 2];
    float x3 = row[at + 3];
    float[] w0 = weights[j];
    float[] w1 = weights[j + 1];
    float[] w2 = weights[j + 2];
    float[] w3 = weights[j + 3];
    for (int t = 0; t < y.length; t++) {
      y[t] = Fma.of(x3, w3[t], Fma.of(x2, w2[t], Fma.of(x1, w1[t], Fma.of(x0, w0[t], y[t]))));
    }
  }

  @Override
  public void hadamard(double[] values) {
    stagesDownTo(values, 1);
  }

  @Override
  public void hadamardAcrossGroups(double[] values) {
    stagesDownTo(values, 8);
  }

  private static void stagesDownTo(double[] values, int span) {
    int half = values.length / 2;
    for (; half >= 2 * span; half /= 4) {
      twoStages(values, half / 2);
    }
    for (int start = 0; half == span && start < values.length; start += 2 * span) {
      for (int i = start; i < start + span; i++) {
        double a = values[i];
        values[i] = a + values[i + span];
        values[i + span] = a - values[i + span];
      }
    }
  }

  /** The butterflies of span 2h, then those of span h. */
  private static void twoStages(double[] v, int h) {
    for (int start = 0; start < v.length; start += 4 * h) {
      for (int i = start; i < start + h; i++) {
        double a = v[i] + v[i + 2 * h];
        double b = v[i + h] + v[i + 3 * h];
        double c = v[i] - v[i + 2 * h];
        double d = v[i + h] - v[i + 3 * h];
        v[i] = a + b;
        v[i + h] = a - b;
        v[i + 2 * h] = c + d;
        v[i + 3 * h] = c - d;
      }
    }
  }

  @Override
  public void gather(GatherTable matrix, double[][] rows, double[][] sums) {
    for (int r = 0; r < rows.length; r++) {
      gather(matrix, rows[r], sums[r]);
    }
  }

  private static void gather(GatherTable matrix, double[] x, double[] y) {
    int[] starts = matrix.starts();
    int[] inputs = matrix.inputs();
    int[] outputs = matrix.outputs();
    double[] weights = matrix.weights();
    for (int g = 0; g < starts.length - 1; g++) {
      double s0 = 0;
      double s1 = 0;
      double s2 = 0;
      double s3 = 0;
      for (int e = starts[g], end = starts[g + 1]; e < end; e += GatherTable.GROUP) {
        s0 = Fma.of(x[inputs[e]], weights[e], s0);
        s1 = Fma.of(x[inputs[e + 1]], weights[e + 1], s1);
        s2 = Fma.of(x[inputs[e + 2]], weights[e + 2], s2);
        s3 = Fma.of(x[inputs[e + 3]], weights[e + 3], s3);
      }
      int slot = GatherTable.GROUP * g;
      y[outputs[slot]] += s0;
      y[outputs[slot + 1]] += s1;
      y[outputs[slot + 2]] += s2;
      y[outputs[slot + 3]] += s3;
    }
  }

  @Override
  public void widen(float[] floats, double[] doubles) {
    for (int j = 0; j < floats.length; j++) {
      doubles[j] = floats[j];
    }
  }

  @Override
  public void narrow(double[] doubles, float[] floats) {
    for (int j = 0; j < doubles.length; j++) {
      floats[j] = (float) doubles[j];
    }
  }

  @Override
  public boolean allFinite(double[] values) {
    for (double value : values) {
      if (!Double.isFinite(value)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public boolean allFinite(float[] values) {
    for (float value : values) {
      if (!Float.isFinite(value)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public int nextAtMost(float[] scores, int from, float limit) {
    for (int i = from; i < scores.length; i++) {
      if (scores[i] <= limit) {
        return i;
      }
    }
    return scores.length;
  }

  @Override
  public void addLookups(int[] table, int[] words, int from, int count, int[] sums) {
    PlainLookups.add(table, words, from, count, sums);
  }

  @Override
  public void completeLookups(int[] table) {
    PlainLookups.complete(table);
  }

  @Override
  public void addUnpacked(int[] sums, int count, float[] units, float[] dots) {
    PlainLookups.unpack(sums, count, units, dots);
  }

  @Override
  public int nextWithin(
      float[] dots, int from, int count, float[] lengths, float[] scales, float[] limits) {
    return PlainLookups.next(dots, from, count, lengths, scales, limits);
  }
}
