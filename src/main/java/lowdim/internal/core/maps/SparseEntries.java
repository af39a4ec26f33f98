package lowdim.internal.core.maps;

import java.io.Serializable;
import lowdim.internal.core.export.Steps;
import lowdim.internal.core.random.Draws;

/**
 * The distribution of a random matrix whose columns are mostly zero, each of expected squared
 * length 1.
 */
public abstract class SparseEntries implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Beyond this a table leaves the cache, and drawing a column again is as fast as finding it. */
  private static final long STORED_ENTRIES = 1 << 20;

  final Shape shape;

  SparseEntries(Shape shape) {
    this.shape = shape;
  }

  public static RowMap verySparse(Shape shape, Sparsity sparsity) {
    return new Bernoulli(shape, verySparseDensity(shape.inputs(), sparsity), false).toMap();
  }

  public static double verySparseDensity(int inputs, Sparsity sparsity) {
    return sparsity.densityOr(1 / Math.sqrt(inputs));
  }

  static RowMap normals(Shape shape, double density) {
    return new Bernoulli(shape, density, true).toMap();
  }

  public static RowMap sparseSign(Shape shape, Sparsity sparsity) {
    return new BlockSigns(shape, Math.min(sparsity.nonZeros(), shape.outputs())).toMap();
  }

  /** The expected number of non-zeros in a column. */
  abstract double perColumn();

  /** The most non-zeros that a column can have. */
  int capacity() {
    return shape.outputs();
  }

  /** Draws one column's non-zeros, from the start of that column's stream, and counts them. */
  abstract int fill(Draws draws, int[] outputs, double[] weights);

  /** Adds the step of a matrix that is too wide to be held by column. */
  void export(Steps steps) {
    Draws draws = shape.matrixDraws();
    int[] targets = new int[capacity()];
    double[] weights = new double[capacity()];
    steps.sparseMatrix(
        shape.outputs(),
        shape.inputs() * perColumn(),
        entries -> {
          for (int j = 0; j < shape.inputs(); j++) {
            int count = fill(draws.at(j), targets, weights);
            for (int e = 0; e < count; e++) {
              entries.add(j, targets[e], weights[e]);
            }
          }
        });
  }

  final RowMap toMap() {
    return shape.inputs() * (1 + perColumn()) <= STORED_ENTRIES
        ? StoredSparseMap.of(this)
        : new RegeneratedSparseMap(this);
  }

  /** Each entry is present with probability q, and is then a sign or a normal over sqrt(qk). */
  static final class Bernoulli extends SparseEntries {
    private static final long serialVersionUID = 1L;
    private final double density;
    private final double rate;
    private final boolean normal;

    private Bernoulli(Shape shape, double density, boolean normal) {
      super(shape);
      this.density = density;
      this.rate = -StrictMath.log1p(-density);
      this.normal = normal;
    }

    @Override
    double perColumn() {
      return density * shape.outputs();
    }

    @Override
    int fill(Draws draws, int[] outputs, double[] weights) {
      double scale = 1 / Math.sqrt(perColumn());
      int count = 0;
      for (double t = gap(draws); t < shape.outputs(); t += 1 + gap(draws)) {
        outputs[count] = (int) t;
        weights[count++] = scale * (normal ? draws.nextGaussian() : draws.nextSign());
      }
      return count;
    }

    /** The zeros before the next entry: geometric, so a column costs its non-zeros alone. */
    private double gap(Draws draws) {
      return Math.floor(draws.nextExponential() / rate);
    }
  }

  /** Plus or minus 1/sqrt(s), once in each of s blocks of outputs of nearly equal size. */
  static final class BlockSigns extends SparseEntries {
    private static final long serialVersionUID = 1L;
    private final int[] blockStarts;
    private final double magnitude;

    BlockSigns(Shape shape, int blocks) {
      super(shape);
      magnitude = 1 / Math.sqrt(blocks);
      blockStarts = new int[blocks + 1];
      for (int b = 0; b <= blocks; b++) {
        blockStarts[b] = (int) ((long) b * shape.outputs() / blocks);
      }
    }

    @Override
    double perColumn() {
      return capacity();
    }

    @Override
    int capacity() {
      return blockStarts.length - 1;
    }

    /** These columns take only integer arithmetic, so any reader can draw them exactly. */
    @Override
    void export(Steps steps) {
      steps.seededSigns(shape.seed(), blockStarts);
    }

    @Override
    int fill(Draws draws, int[] outputs, double[] weights) {
      for (int b = 0; b < capacity(); b++) {
        // The top bit is the sign, and the other 31 choose the output.
        int bits = draws.nextInt();
        long size = (long) blockStarts[b + 1] - blockStarts[b];
        outputs[b] = blockStarts[b] + (int) (((bits & Integer.MAX_VALUE) * size) >>> 31);
        weights[b] = magnitude * ((bits >> 31) | 1);
      }
      return capacity();
    }
  }
}
