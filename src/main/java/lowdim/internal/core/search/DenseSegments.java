package lowdim.internal.core.search;

import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.ListUtils;

/**
 * Segments behind one screen. So a query is scaled once, however many it visits, and only the rows
 * that outlast all its visits need a true distance.
 */
final class DenseSegments implements Segments {
  /**
   * Where the screen rules little out, a query settles this many contenders early to save memory.
   */
  private static final int SPARE_CONTENDERS = 64;

  private final Object[] tags;
  private final Point[] rows;

  /** The first row of each chunk, and the first chunk of each segment. Both end with the count. */
  private final int[] starts;

  private final int[] firstChunks;
  private final DenseScreen screen;

  DenseSegments(List<List<Tagged<Point>>> segments, Metric metric) {
    tags = segments.stream().flatMap(List::stream).map(Tagged::tag).toArray();
    rows =
        segments.stream()
            .flatMap(List::stream)
            .map(row -> metric.prepare(row.row()))
            .toArray(Point[]::new);
    firstChunks = new int[segments.size() + 1];
    IntStream.Builder chunks = IntStream.builder();
    for (int s = 0, first = 0; s < segments.size(); first += segments.get(s++).size()) {
      firstChunks[s + 1] = firstChunks[s];
      for (int r = 0; r < segments.get(s).size(); r += DenseScreen.CHUNK) {
        chunks.add(first + r);
        firstChunks[s + 1]++;
      }
    }
    starts = chunks.add(rows.length).build().toArray();
    screen = new DenseScreen(VectorOps.active(), rows, starts);
  }

  @Override
  public void search(Point[] points, Nearest[] lists, List<Visit> visits) {
    DenseScreen.Query[] queries = screen.queries(points, lists);
    for (Visit visit : visits) {
      for (List<Integer> band : ListUtils.partition(visit.queries(), PointScorer.BAND)) {
        DenseScreen.Query[] asking =
            band.stream().map(q -> queries[q]).toArray(DenseScreen.Query[]::new);
        for (int c = firstChunks[visit.segment()]; c < firstChunks[visit.segment() + 1]; c++) {
          screen.screen(asking, c, c + 1);
          for (int q : band) {
            Candidates contenders = queries[q].contenders;
            if (contenders == null) {
              offer(points[q], IntStream.range(starts[c], starts[c + 1]).toArray(), lists[q]);
            } else if (contenders.size() > SPARE_CONTENDERS + 4L * lists[q].k()) {
              offer(points[q], contenders.rows(), lists[q]);
              screen.restart(queries[q], lists[q]);
            }
          }
        }
      }
    }
    for (int q = 0; q < points.length; q++) {
      if (queries[q].contenders != null) {
        offer(points[q], queries[q].contenders.rows(), lists[q]);
      }
    }
  }

  private void offer(Point query, int[] chosen, Nearest list) {
    double[] squares = ExactDistances.from(query, rows, chosen);
    for (int i = 0; i < chosen.length; i++) {
      list.offer(query, rows[chosen[i]], squares[i], tags[chosen[i]]);
    }
  }
}
