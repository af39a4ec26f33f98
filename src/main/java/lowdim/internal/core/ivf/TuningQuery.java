package lowdim.internal.core.ivf;

import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.compute.Precision;
import lowdim.internal.core.linalg.Point;

/**
 * A sampled query, and the cells that hold its true neighbours. The search within a cell is exact,
 * so a neighbour is found if and only if its cell is probed.
 *
 * @param cellRows for each cell, the number of rows that share the query's key
 * @param neighbors for each cell, the number of true neighbours in it, without those that rank too
 *     low among the candidates to be re-ranked
 * @param pairs the number of all its true neighbours
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record TuningQuery(
    CentroidDistances query, long[] cellRows, Map<Integer, Integer> neighbors, long pairs) {
  long found(IntPredicate isProbed) {
    return neighbors.entrySet().stream()
        .filter(cell -> isProbed.test(cell.getKey()))
        .mapToLong(Map.Entry::getValue)
        .sum();
  }

  /**
   * Two sets of made-up neighbours at that distance, for a radius within which sampled queries have
   * too few true ones. In the first each lies towards another query, which is how the rows vary at
   * large. In the second it lies straight away from the centroid of the query's cell.
   */
  public static List<List<TuningQuery>> madeUp(
      CoarseQuantizer cells, List<TuningQuery> answers, Point[] queries, double length) {
    float[][] reduced = cells.coarseProjection().apply(queries);
    CentroidDistances[] centroidDistances = cells.centroidDistances(reduced);
    float[][] towards = new float[queries.length][];
    float[][] outwards = new float[queries.length][];
    for (int q = 0; q < queries.length; q++) {
      int other = (q + 1) % queries.length;
      double distance = queries[q].distance(queries[other]);
      towards[q] = moved(reduced[q], reduced[other], distance <= length ? 1 : length / distance);
      float[] centre = cells.centre(centroidDistances[q].home());
      double offCentre =
          Point.dense(Precision.DOUBLE.of(centre))
              .distance(Point.dense(Precision.DOUBLE.of(reduced[q])));
      outwards[q] =
          moved(
              reduced[q],
              centre,
              offCentre == 0 ? 0 : -length * cells.coarseProjection().scale() / offCentre);
    }
    return Stream.of(towards, outwards)
        .map(cells::homes)
        .map(
            homes ->
                IntStream.range(0, homes.length)
                    .mapToObj(
                        q ->
                            new TuningQuery(
                                centroidDistances[q],
                                answers.get(q).cellRows,
                                Map.of(homes[q], 1),
                                1))
                    .toList())
        .toList();
  }

  private static float[] moved(float[] row, float[] goal, double share) {
    float[] moved = new float[row.length];
    for (int j = 0; j < row.length; j++) {
      moved[j] = (float) (row[j] + share * (goal[j] - row[j]));
    }
    return moved;
  }
}
