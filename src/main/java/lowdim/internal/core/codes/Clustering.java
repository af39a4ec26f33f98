package lowdim.internal.core.codes;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ObjIntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.Axpy;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.random.Draws;
import lowdim.internal.core.random.Purpose;

/**
 * Finds the {@link Centroids} of a centred sample in random order, the same on every machine.
 *
 * <p>A <i>group</i> is a set of rows that lie much nearer to each other than to any centroid so
 * far, such as one tenant's. Every group needs a centroid, however small or far it is, and a lone
 * outlier needs none. Further centroids cut the groups into <i>cells</i>, which helps most data and
 * harms some.
 */
public final class Clustering {
  private static final int MOST_GROUPS = 2000;

  /** The rows that are tried as the seed of a group in one round. */
  private static final int CANDIDATES = 64;

  /**
   * A seed gains the logarithm of how much it shortens each row's squared distance. Up to this
   * ratio that is chance, and it counts up to {@link #MOST_GAIN}, so that no few rows decide.
   */
  private static final double CHANCE = 1.25;

  private static final double MOST_GAIN = 6;

  /** A group gains at least this for each row of the sample, and more than two rows can. */
  private static final double LEAST_GAIN = 0.002;

  /** Beyond this many times the median squared distance, a row is no likelier to be tried. */
  private static final double FAR = 1000;

  /**
   * Beyond this many times its cell's median squared distance, a row does not move the centroid.
   */
  private static final double WILD = 32;

  private static final int ROWS_IN_CELL = 24;

  /** A centroid of fewer rows would only be a copy of them. */
  private static final int FEWEST_ROWS = 4;

  private static final int ITERATIONS = 6;
  private static final int BAND = 192;

  private final List<float[]> rows;
  private final int width;

  /** One row of each group, but for the rows that the mean serves. */
  private final List<float[]> seeds = new ArrayList<>();

  /** Finds the groups of the rows, which are not empty. */
  public Clustering(List<float[]> rows, long seed) {
    this.rows = rows;
    width = rows.get(0).length;
    Draws draws = new Draws(seed, Purpose.CLUSTERING);
    double[] distances =
        rows.stream().map(Precision.DOUBLE::of).mapToDouble(x -> Matrices.dot(x, x)).toArray();
    double least = Math.max(2.5 * MOST_GAIN, LEAST_GAIN * rows.size());
    for (int fruitless = 0; fruitless < 2 && seeds.size() < MOST_GROUPS; ) {
      int before = seeds.size();
      int[] tried = candidates(distances, draws);
      Centroids points =
          new Centroids(Arrays.stream(tried).mapToObj(rows::get).toArray(float[][]::new));
      double[][] toTried = new double[rows.size()][];
      inBands(
          rows,
          (band, first) ->
              System.arraycopy(
                  points.squaredDistances(VectorOps.active(), band),
                  0,
                  toTried,
                  first,
                  band.length));
      double[][] fromTried = Matrices.transpose(toTried);
      double[] gains =
          IntStream.range(0, tried.length)
              .mapToDouble(i -> gain(distances, fromTried[i], tried[i]))
              .toArray();
      for (int i :
          IntStream.range(0, tried.length)
              .boxed()
              .sorted(Comparator.comparingDouble(i -> -gains[i]))
              .toList()) {
        if (gains[i] >= least && gain(distances, fromTried[i], tried[i]) >= least) {
          seeds.add(rows.get(tried[i]));
          Arrays.setAll(distances, r -> Math.min(distances[r], fromTried[i][r]));
        }
      }
      fruitless = seeds.size() == before ? fruitless + 1 : 0;
    }
  }

  /**
   * Half are drawn evenly, which finds large groups, and half by distance, which finds far ones.
   */
  private static int[] candidates(double[] distances, Draws draws) {
    double most = FAR * median(distances);
    double[] sums = Arrays.stream(distances).map(distance -> Math.min(most, distance)).toArray();
    for (int r = 1; r < sums.length; r++) {
      sums[r] += sums[r - 1];
    }
    int[] candidates = new int[CANDIDATES];
    for (int i = 0; i < CANDIDATES; i += 2) {
      int found = Arrays.binarySearch(sums, draws.nextDouble() * sums[sums.length - 1]);
      candidates[i] = found < 0 ? -found - 1 : found;
      candidates[i + 1] = draws.nextInt(sums.length);
    }
    return candidates;
  }

  private static double gain(double[] distances, double[] toSeed, int seed) {
    double gain = 0;
    for (int r = 0; r < distances.length; r++) {
      if (CHANCE * toSeed[r] < distances[r] && r != seed) {
        gain += Math.min(MOST_GAIN, StrictMath.log(distances[r] / (CHANCE * toSeed[r])));
      }
    }
    return gain;
  }

  /** The origin, and a centroid for each group. */
  public float[][] groups() {
    // The groups may have pulled the mean away from the other rows, so a copy of it moves too.
    return seeds.isEmpty()
        ? new float[1][width]
        : refined(Stream.concat(seeds.stream(), Stream.of(new float[width])).toList());
  }

  /** The origin and at most that many cells, unless those would be few more than the groups. */
  public Optional<float[][]> cells(int most) {
    int count = Math.min(most, rows.size() / ROWS_IN_CELL);
    return count < 2 * (seeds.size() + 1)
        ? Optional.empty()
        : Optional.of(refined(Stream.concat(seeds.stream(), rows.stream()).limit(count).toList()));
  }

  /** Lloyd's algorithm from a start that begins with the seeds, and then the origin put first. */
  private float[][] refined(List<float[]> start) {
    float[][] points = start.toArray(float[][]::new);
    int[] sizes = new int[points.length];
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      Centroids centroids = new Centroids(points);
      int[] homes = new int[rows.size()];
      double[] distances = new double[rows.size()];
      withHomes(
          rows,
          centroids,
          (r, row, home) -> {
            homes[r] = home;
            distances[r] = centroids.squaredDistance(row, home);
          });
      Map<Integer, List<Integer>> cells =
          IntStream.range(0, rows.size()).boxed().collect(Collectors.groupingBy(r -> homes[r]));
      Arrays.fill(sizes, 0);
      cells.forEach(
          (cell, members) -> {
            sizes[cell] = members.size();
            points[cell] = mean(members, distances);
          });
    }
    return Stream.concat(
            Stream.of(new float[width]),
            IntStream.range(0, points.length)
                .filter(c -> sizes[c] >= (c < seeds.size() ? 1 : FEWEST_ROWS))
                .mapToObj(c -> points[c]))
        .toArray(float[][]::new);
  }

  private float[] mean(List<Integer> members, double[] distances) {
    double most = WILD * median(members.stream().mapToDouble(r -> distances[r]).toArray());
    List<Integer> usual = members.stream().filter(r -> distances[r] <= most).toList();
    double[] sum = new double[width];
    usual.forEach(r -> Axpy.add(1, Precision.DOUBLE.of(rows.get(r)), sum));
    Matrices.scale(sum, 1.0 / usual.size());
    return Precision.SINGLE.of(sum);
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }

  /** Overwrites each row with its difference from the nearest centroid, scaled to length 1. */
  static void toDirections(List<float[]> rows, float[][] points) {
    Centroids centroids = new Centroids(points);
    withHomes(
        rows,
        centroids,
        (r, row, home) -> {
          centroids.add(-1, home, row);
          VectorOps.active().narrow(Point.dense(row).unit().toArray(), rows.get(r));
        });
  }

  private interface Homed {
    void accept(int index, double[] row, int home);
  }

  private static void withHomes(List<float[]> rows, Centroids centroids, Homed action) {
    inBands(
        rows,
        (band, first) -> {
          double[] squares =
              Arrays.stream(band).mapToDouble(row -> Matrices.dot(row, row)).toArray();
          int[] homes = centroids.nearest(VectorOps.active(), band, squares);
          for (int r = 0; r < band.length; r++) {
            action.accept(first + r, band[r], homes[r]);
          }
        });
  }

  /** On all cores. The action gets copies of some rows, and the index of the first. */
  private static void inBands(List<float[]> rows, ObjIntConsumer<double[][]> action) {
    IntStream.range(0, (rows.size() + BAND - 1) / BAND)
        .parallel()
        .forEach(
            band ->
                action.accept(
                    rows.subList(band * BAND, Math.min(rows.size(), (band + 1) * BAND)).stream()
                        .map(Precision.DOUBLE::of)
                        .toArray(double[][]::new),
                    band * BAND));
  }
}
