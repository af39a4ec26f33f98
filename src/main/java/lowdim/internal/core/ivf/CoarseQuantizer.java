package lowdim.internal.core.ivf;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.KMeans;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;
import lowdim.internal.core.spec.ModelState;

/**
 * The k-means centroids of an inverted-file index, in the space of its {@link CoarseProjection}. A
 * row belongs to the cell of its nearest centroid, which is the same on every machine.
 */
public final class CoarseQuantizer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** With fewer rows in a cell, preparing a query for it costs more than its comparisons. */
  private static final int FEWEST_ROWS = 100;

  /**
   * Sampled rows for each centroid. The driver holds them, so very many centroids get fewer each.
   */
  private static final int SAMPLE = 24;

  private static final int SMALL_SAMPLE = 6;

  /** So many sampled rows find the groups. Twice as many are too slow to refine the cells with. */
  private static final int USUAL_ROWS = 100_000;

  private static final int REFINEMENTS = 2;
  private static final int BAND = 96;

  private final CoarseProjection coarseProjection;
  private final float[][] centroids;
  private final float[] squaredLengths;
  private transient VectorOps.Product<float[]> product;

  private CoarseQuantizer(CoarseProjection coarseProjection, float[][] centroids) {
    this.coarseProjection = coarseProjection;
    this.centroids = centroids;
    squaredLengths = new float[centroids.length];
    for (int c = 0; c < centroids.length; c++) {
      squaredLengths[c] = squaredLength(centroids[c]);
    }
  }

  public static boolean fillsTwo(long rows) {
    return rows >= 2 * FEWEST_ROWS;
  }

  /**
   * How many cells to make of so many rows: a few times their square root. More cells mean fewer
   * candidates but more centroids to compare with, and those are cheap where the reduction is
   * strong.
   */
  public static int cellsFor(long rows, CoarseProjection coarseProjection) {
    double balanced =
        Math.sqrt(rows * Math.min(9, 1.5 * coarseProjection.inputs() / coarseProjection.outputs()));
    return (int) Math.max(1, Math.min((double) rows / FEWEST_ROWS, balanced));
  }

  /** How many rows to sample for so many cells. */
  public static int sampleSize(int cells) {
    return Math.max(SMALL_SAMPLE * cells, Math.min(USUAL_ROWS, SAMPLE * cells));
  }

  /**
   * Runs k-means into groups, and again within each group. That is far cheaper than into all cells
   * at once, and gives near cells near numbers. A few rounds over all centroids then mend the
   * borders. A sample below its {@link #sampleSize}, as one of many copies is, gives fewer cells.
   */
  public static CoarseQuantizer fit(
      CoarseProjection coarseProjection, float[][] sample, int wanted, long seed) {
    double perCell = (double) sampleSize(wanted) / wanted;
    Draws draws = new Draws(seed, Purpose.CLUSTERING);
    float[][] first = Arrays.copyOf(sample, Math.min(sample.length, USUAL_ROWS));
    int groups = (int) Math.ceil(Math.sqrt(sample.length / perCell));
    CoarseQuantizer cells = ofMeans(coarseProjection, clusters(first, groups, draws));
    List<float[][]> members = new ArrayList<>();
    for (float[][] group : split(sample, cells.homes(sample))) {
      members.addAll(clusters(group, (int) Math.max(1, Math.round(group.length / perCell)), draws));
    }
    cells = ofMeans(coarseProjection, members);
    for (int round = 0; round < REFINEMENTS && sample.length <= 2 * USUAL_ROWS; round++) {
      cells = ofMeans(coarseProjection, split(sample, cells.homes(sample)));
    }
    return cells;
  }

  private static List<float[][]> clusters(float[][] rows, int count, Draws draws) {
    return split(
        rows,
        KMeans.assign(
            Arrays.stream(rows).map(Precision.DOUBLE::of).toArray(double[][]::new), count, draws));
  }

  /** The clusters that are not empty, in order. */
  private static List<float[][]> split(float[][] rows, int[] clusters) {
    SortedMap<Integer, List<float[]>> members = new TreeMap<>();
    for (int r = 0; r < rows.length; r++) {
      members.computeIfAbsent(clusters[r], first -> new ArrayList<>()).add(rows[r]);
    }
    return members.values().stream().map(some -> some.toArray(float[][]::new)).toList();
  }

  private static CoarseQuantizer ofMeans(
      CoarseProjection coarseProjection, List<float[][]> clusters) {
    double[][] means = new double[clusters.size()][coarseProjection.outputs()];
    for (int c = 0; c < means.length; c++) {
      for (float[] row : clusters.get(c)) {
        Axpy.add(1.0 / clusters.get(c).length, Precision.DOUBLE.of(row), means[c]);
      }
    }
    return new CoarseQuantizer(coarseProjection, Precision.SINGLE.round(means));
  }

  public int count() {
    return centroids.length;
  }

  float[] centre(int cell) {
    return centroids[cell];
  }

  public CoarseProjection coarseProjection() {
    return coarseProjection;
  }

  /** The cell of each reduced row. */
  public int[] homes(float[][] reduced) {
    int[] homes = new int[reduced.length];
    for (int first = 0; first < reduced.length; first += BAND) {
      CentroidDistances[] band =
          centroidDistances(
              Arrays.copyOfRange(reduced, first, Math.min(reduced.length, first + BAND)));
      for (int r = 0; r < band.length; r++) {
        homes[first + r] = band[r].home();
      }
    }
    return homes;
  }

  /** How far each reduced row is from every centroid. */
  public CentroidDistances[] centroidDistances(float[][] reduced) {
    float[][] scores = new float[reduced.length][];
    Arrays.setAll(scores, r -> squaredLengths.clone());
    product().addTo(reduced, 0, scores);
    CentroidDistances[] centroidDistances = new CentroidDistances[reduced.length];
    Arrays.setAll(
        centroidDistances, r -> new CentroidDistances(scores[r], squaredLength(reduced[r])));
    return centroidDistances;
  }

  private static float squaredLength(float[] row) {
    float sum = 0;
    for (float value : row) {
      sum += value * value;
    }
    return sum;
  }

  private synchronized VectorOps.Product<float[]> product() {
    if (product == null) {
      float[][] weights = new float[coarseProjection.outputs()][centroids.length];
      for (int c = 0; c < centroids.length; c++) {
        for (int j = 0; j < weights.length; j++) {
          weights[j][c] = -2 * centroids[c][j];
        }
      }
      product = VectorOps.active().product(weights);
    }
    return product;
  }

  public ModelState state() {
    return coarseProjection.state().with("centres", centroids);
  }

  public static CoarseQuantizer load(ModelState state) {
    CoarseProjection coarseProjection = CoarseProjection.load(state);
    return new CoarseQuantizer(
        coarseProjection, state.floatRows("centres", coarseProjection.outputs()));
  }
}
