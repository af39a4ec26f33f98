package lowdim.internal.ml.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Tagged;
import scala.Tuple2;

/**
 * Finds the true neighbours of sampled queries, for {@link Tuning}: the cell in which each
 * neighbour lies, and its rank among the candidates.
 *
 * <p>A search that re-ranks reads the original rows of its candidates only. So its true neighbours
 * are estimated by scanning all the codes and re-ranking many candidates, whose number is raised
 * until the later half of them adds next to nothing.
 */
final class GroundTruth {
  /** Of all the queries together. */
  private static final long MOST_CANDIDATES = 4_000_000;

  private static final int CANDIDATES_FOR_NEIGHBOR = 16;

  /** The later half may hold this share of the neighbours that the target allows to be missed. */
  private static final double NEGLIGIBLE = 0.2;

  /** So many true neighbours that lie in one cell, and at one place from 0 among the candidates. */
  record Found(int cell, int rank, int count) {}

  private final TableScan<?> scan;
  private final SearchTable<?> table;
  private final Reranker reranker;
  private final NeighborRequest wanted;
  private final double target;
  private int candidates;

  /** The scan is of all rows, which it finds as {@link Located}. The reranker may be null. */
  GroundTruth(
      TableScan<?> scan,
      SearchTable<?> table,
      Reranker reranker,
      NeighborRequest wanted,
      double target) {
    this.scan = scan;
    this.table = table;
    this.reranker = reranker;
    this.wanted = wanted;
    this.target = target;
    candidates =
        (int) Math.min(table.count(), (long) CANDIDATES_FOR_NEIGHBOR * Math.max(10, wanted.k()));
  }

  /** As many as the latest truth came from. */
  int candidates() {
    return candidates;
  }

  List<List<Found>> of(List<Tagged<Point>> sample) {
    Queries queries = Queries.numbered(table.spark().sparkContext(), sample);
    List<List<Found>> found =
        Stream.<List<Found>>generate(ArrayList::new).limit(sample.size()).toList();
    if (wanted.k() == 0) {
      scan.pairs(queries, wanted.radius())
          .map(pair -> new Tuple2<>(pair.getInt(0), ((Located) pair.get(1)).cell))
          .countByValue()
          .forEach(
              (pair, count) ->
                  found.get(pair._1()).add(new Found(pair._2(), 0, Math.toIntExact(count))));
      return found;
    }
    Map<Object, Nearest> scanned =
        scan.nearest(queries, reranker == null ? wanted.k() : candidates).collect();
    Map<Object, Nearest> truth =
        reranker == null ? null : reranker.apply(queries, new Lists(scanned), candidates).collect();
    double reach = wanted.isByRadius() ? wanted.radius().space().reach() : Double.POSITIVE_INFINITY;
    scanned.forEach(
        (q, list) -> {
          long[] right = truth == null ? null : Reranker.names(truth.get(q));
          List<Nearest.Neighbor> ranked = list.sorted();
          for (int rank = 0; rank < ranked.size() && ranked.get(rank).length() <= reach; rank++) {
            Located row = (Located) ranked.get(rank).tag();
            if (right == null || Arrays.binarySearch(right, RowNames.ofTag(row)) >= 0) {
              found.get((Integer) q).add(new Found(row.cell, rank, 1));
            }
          }
        });
    long late =
        found.stream().flatMap(List::stream).filter(it -> it.rank >= candidates / 2).count();
    if (reranker == null
        || candidates == table.count()
        || late <= NEGLIGIBLE * (1 - target) * wanted.k() * sample.size()) {
      return found;
    }
    candidates = (int) Math.min(table.count(), 4L * candidates);
    if ((long) candidates * sample.size() > MOST_CANDIDATES) {
      throw BadInputException.of(
          "Even thousands of candidates for each query do not reach a recall of %s. Check that the originals are the rows that were encoded, under the same ids, or make longer codes.",
          target);
    }
    return of(sample);
  }
}
