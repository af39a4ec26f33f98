package lowdim.internal.core.ivf;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.Lazily;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.search.Nearest;
import lowdim.internal.core.search.Segments;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Tagged;
import org.apache.commons.collections4.ListUtils;

/** The rows of some cells, in memory. Within the cells that a query probes, the search is exact. */
public final class InvertedLists {
  /** Heap bytes that a query needs beside its values, its cells and its list, roughly. */
  private static final long QUERY_BYTES = 1500;

  private final Metric metric;

  /** For each cell that has rows here, their place among the segments. */
  private final Map<Integer, Integer> places = new HashMap<>();

  private final List<List<Tagged<Point>>> segments = new ArrayList<>();

  /** The tags of equal rows. No list of k can take more than their k smallest. */
  private static final class Copies {
    final int cell;
    final List<Object> tags = new ArrayList<>(1);

    Copies(int cell) {
      this.cell = cell;
    }

    void add(Object tag, int k) {
      tags.add(tag);
      if (tags.size() >= 2L * k) {
        tags.sort(Nearest::compareTags);
        tags.subList(k, tags.size()).clear();
      }
    }
  }

  /** For lists of up to k rows. */
  public InvertedLists(Iterator<RoutedRow> rows, Metric metric, int k) {
    this.metric = metric;
    Map<ByteBuffer, Copies> distinct = new HashMap<>();
    rows.forEachRemaining(
        row ->
            distinct
                .computeIfAbsent(ByteBuffer.wrap(row.row), first -> new Copies(row.cells[0]))
                .add(row.name, k));
    for (var left = distinct.entrySet().iterator(); left.hasNext(); left.remove()) {
      Map.Entry<ByteBuffer, Copies> row = left.next();
      if (places.putIfAbsent(row.getValue().cell, segments.size()) == null) {
        segments.add(new ArrayList<>());
      }
      Point point = PackedPoint.unpack(row.getKey().array());
      for (Object tag : row.getValue().tags) {
        segments.get(places.get(row.getValue().cell)).add(new Tagged<>(tag, point));
      }
    }
  }

  /**
   * The name and the k nearest rows of each query. The queries are read about so many bytes at a
   * time.
   */
  public Iterator<Tagged<Nearest>> nearest(Iterator<RoutedRow> queries, long bytes, int k) {
    Segments search = Segments.of(segments, metric);
    // For cosine, the search has its own copy.
    segments.clear();
    return Lazily.flatten(
        chunks(queries, bytes, k),
        chunk -> {
          Point[] prepared =
              chunk.stream()
                  .map(query -> metric.prepare(PackedPoint.unpack(query.row)))
                  .toArray(Point[]::new);
          Nearest[] lists = Nearest.array(prepared.length, k, Double.POSITIVE_INFINITY);
          // Every query's nearest cell goes first, and then rules out most rows of the others.
          search.search(
              prepared,
              lists,
              ListUtils.union(visits(chunk, 0, 1), visits(chunk, 1, Integer.MAX_VALUE)));
          return IntStream.range(0, lists.length)
              .mapToObj(q -> new Tagged<>(chunk.get(q).name, lists[q]))
              .iterator();
        });
  }

  /** A shard, and some of the named queries that probe it. */
  public record Visit(Shard shard, List<Tagged<Point>> queries) {}

  /** Instead of {@link #nearest}, for a caller that searches the shards itself. */
  public Iterator<Visit> meetings(Iterator<RoutedRow> queries, long bytes) {
    List<List<Shard>> shards = Segments.shards(segments, metric);
    segments.clear();
    return Lazily.flatten(
        chunks(queries, bytes, 0),
        chunk -> {
          List<Tagged<Point>> named =
              chunk.stream()
                  .map(query -> new Tagged<>(query.name, PackedPoint.unpack(query.row)))
                  .toList();
          return visits(chunk, 0, Integer.MAX_VALUE).stream()
              .flatMap(
                  visit ->
                      shards.get(visit.segment()).stream()
                          .map(
                              shard ->
                                  new Visit(
                                      shard, visit.queries().stream().map(named::get).toList())))
              .iterator();
        });
  }

  private static Iterator<List<RoutedRow>> chunks(Iterator<RoutedRow> queries, long bytes, int k) {
    return new Blocks<>(
        queries,
        Integer.MAX_VALUE,
        bytes,
        query ->
            QUERY_BYTES
                + 4L * query.row.length
                + 32L * query.cells.length
                + k * Nearest.ENTRY_BYTES);
  }

  /** To the cells that the queries have between these two ranks. */
  private List<Segments.Visit> visits(List<RoutedRow> queries, int from, int to) {
    Map<Integer, List<Integer>> visitors = new HashMap<>();
    for (int q = 0; q < queries.size(); q++) {
      int[] cells = queries.get(q).cells;
      for (int rank = from; rank < Math.min(to, cells.length); rank++) {
        if (places.containsKey(cells[rank])) {
          visitors.computeIfAbsent(places.get(cells[rank]), first -> new ArrayList<>()).add(q);
        }
      }
    }
    return visitors.entrySet().stream()
        .map(cell -> new Segments.Visit(cell.getKey(), cell.getValue()))
        .toList();
  }
}
