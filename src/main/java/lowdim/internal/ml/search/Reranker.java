package lowdim.internal.ml.search;

import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.ExactDistances;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Ordinals;
import scala.Tuple2;

/** Finds the k nearest of each query's candidates, by their true distances. */
record Reranker(Metric metric, RowNames names, int k)
    implements BlockJoin.Work<Tuple2<String, long[]>, Point, Tuple2<String, Nearest>> {
  /** Heap bytes that a task holds for each candidate. */
  static final long CANDIDATE_BYTES = 48;

  /** The distinct names in a list whose tags are {@link RowNames}. */
  static long[] candidates(Nearest list) {
    return list.longTags().sorted().distinct().toArray();
  }

  /** As the rows of one partition go by. Each query comes with its key and its candidates. */
  @Override
  public Iterator<Tuple2<String, Nearest>> apply(
      List<Tuple2<Tuple2<String, long[]>, Point>> block, Iterator<Tuple2<Object, Point>> rows) {
    Point[] queries = BlockJoin.prepared(block, metric);
    Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
    Ordinals askers = new Ordinals(block.stream().mapToInt(query -> query._1()._2().length).sum());
    for (int q = 0; q < queries.length; q++) {
      for (long name : block.get(q)._1()._2()) {
        askers.add(name, q);
      }
    }
    while (rows.hasNext()) {
      Tuple2<Object, Point> row = rows.next();
      int[] chosen = askers.of(names.of(row));
      if (chosen.length > 0) {
        Point prepared = metric.prepare(row._2());
        double[] squares = ExactDistances.from(prepared, queries, chosen);
        for (int i = 0; i < chosen.length; i++) {
          lists[chosen[i]].offer(queries[chosen[i]], prepared, squares[i], row._1());
        }
      }
    }
    return IntStream.range(0, lists.length)
        .mapToObj(q -> new Tuple2<>(block.get(q)._1()._1(), lists[q]))
        .iterator();
  }

  /** Among the rows of a table that is at hand. */
  Nearest[] apply(Point[] queries, Nearest[] candidates, LocalTable<Point> table) {
    Held held = table.built(List.of(metric, names), this::hold);
    Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
    for (int q = 0; q < queries.length; q++) {
      Point query = metric.prepare(queries[q]);
      int[] chosen = held.ordinals.of(candidates(candidates[q]));
      double[] squares = ExactDistances.from(query, held.prepared, chosen);
      for (int i = 0; i < chosen.length; i++) {
        lists[q].offer(query, held.prepared[chosen[i]], squares[i], held.rows.get(chosen[i])._1());
      }
    }
    return lists;
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Held(List<Tuple2<Object, Point>> rows, Point[] prepared, Ordinals ordinals) {}

  private Held hold(List<Tuple2<Object, Point>> rows) {
    Ordinals ordinals = new Ordinals(rows.size());
    for (int r = 0; r < rows.size(); r++) {
      ordinals.add(names.of(rows.get(r)), r);
    }
    return new Held(rows, BlockJoin.prepared(rows, metric), ordinals);
  }
}
