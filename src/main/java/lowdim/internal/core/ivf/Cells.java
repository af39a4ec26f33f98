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

/** Centres among reduced rows. A row belongs to the cell of the nearest, on every machine. */
public final class Cells implements Serializable {
  private static final long serialVersionUID = 1L;

  /** With fewer rows in a cell, preparing a query for it costs more than its comparisons. */
  private static final int FEWEST_ROWS = 100;

  /** The centres are learnt on the driver, and every row is compared with all of them. */
  private static final int MOST_CELLS = 4096;

  /** Sampled rows for each centre. */
  private static final int SAMPLE = 24;

  private static final int REFINEMENTS = 2;
  private static final int BAND = 96;

  private final Reducer reducer;
  private final float[][] centres;
  private final float[] squaredLengths;
  private transient VectorOps.Product<float[]> product;

  private Cells(Reducer reducer, float[][] centres) {
    this.reducer = reducer;
    this.centres = centres;
    squaredLengths = new float[centres.length];
    for (int c = 0; c < centres.length; c++) {
      squaredLengths[c] = squaredLength(centres[c]);
    }
  }

  public static boolean fillsTwo(long rows) {
    return rows >= 2 * FEWEST_ROWS;
  }

  /**
   * How many to sample of so many rows, which fixes the number of cells. More cells mean fewer
   * candidates but more centres to compare with, and those are cheap where the reduction is strong.
   */
  public static int sampleSize(long rows, Reducer reducer) {
    double balanced = Math.sqrt(rows * Math.min(9, 1.5 * reducer.inputs() / reducer.outputs()));
    return SAMPLE * (int) Math.min(MOST_CELLS, Math.min((double) rows / FEWEST_ROWS, balanced));
  }

  /**
   * Runs k-means into groups, and again within each group. That is far cheaper than into all cells
   * at once, and gives near cells near numbers. A few rounds over all centres then mend the
   * borders.
   */
  public static Cells fit(Reducer reducer, float[][] sample, long seed) {
    double[][] rows = Arrays.stream(sample).map(Precision.DOUBLE::of).toArray(double[][]::new);
    Draws draws = new Draws(seed, Purpose.CLUSTERING);
    int groups = (int) Math.ceil(Math.sqrt((double) rows.length / SAMPLE));
    List<double[][]> members = new ArrayList<>();
    for (double[][] group : split(rows, KMeans.assign(rows, groups, draws))) {
      int count = Math.max(1, Math.round((float) group.length / SAMPLE));
      members.addAll(split(group, KMeans.assign(group, count, draws)));
    }
    Cells cells = ofMeans(reducer, members);
    for (int round = 0; round < REFINEMENTS; round++) {
      cells = ofMeans(reducer, split(rows, cells.homes(sample)));
    }
    return cells;
  }

  /** The clusters that are not empty, in order. */
  private static List<double[][]> split(double[][] rows, int[] clusters) {
    SortedMap<Integer, List<double[]>> members = new TreeMap<>();
    for (int r = 0; r < rows.length; r++) {
      members.computeIfAbsent(clusters[r], first -> new ArrayList<>()).add(rows[r]);
    }
    return members.values().stream().map(some -> some.toArray(double[][]::new)).toList();
  }

  private static Cells ofMeans(Reducer reducer, List<double[][]> clusters) {
    double[][] means = new double[clusters.size()][reducer.outputs()];
    for (int c = 0; c < means.length; c++) {
      for (double[] row : clusters.get(c)) {
        Axpy.add(1.0 / clusters.get(c).length, row, means[c]);
      }
    }
    return new Cells(reducer, Precision.SINGLE.round(means));
  }

  public int count() {
    return centres.length;
  }

  float[] centre(int cell) {
    return centres[cell];
  }

  public Reducer reducer() {
    return reducer;
  }

  /** The cell of each reduced row. */
  public int[] homes(float[][] reduced) {
    int[] homes = new int[reduced.length];
    for (int first = 0; first < reduced.length; first += BAND) {
      Outlook[] band =
          outlooks(Arrays.copyOfRange(reduced, first, Math.min(reduced.length, first + BAND)));
      for (int r = 0; r < band.length; r++) {
        homes[first + r] = band[r].home();
      }
    }
    return homes;
  }

  /** How far each reduced row is from every centre. */
  public Outlook[] outlooks(float[][] reduced) {
    float[][] scores = new float[reduced.length][];
    Arrays.setAll(scores, r -> squaredLengths.clone());
    product().addTo(reduced, 0, scores);
    Outlook[] outlooks = new Outlook[reduced.length];
    Arrays.setAll(outlooks, r -> new Outlook(scores[r], squaredLength(reduced[r])));
    return outlooks;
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
      float[][] weights = new float[reducer.outputs()][centres.length];
      for (int c = 0; c < centres.length; c++) {
        for (int j = 0; j < weights.length; j++) {
          weights[j][c] = -2 * centres[c][j];
        }
      }
      product = VectorOps.active().product(weights);
    }
    return product;
  }

  public ModelState state() {
    return reducer.state().with("centres", centres);
  }

  public static Cells load(ModelState state) {
    Reducer reducer = Reducer.load(state);
    return new Cells(reducer, state.floatRows("centres", reducer.outputs()));
  }
}
