package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.commons.collections4.ListUtils;

/**
 * A part of a table that one task holds in memory, ready to be searched. Its rows are sorted by
 * their {@linkplain Tagged#key key} and then by their cell, so a query scans only a few contiguous
 * runs of rows: its inverted lists. Thread-safe.
 */
public final class Shard {
  /** Queries that are searched together. It is a whole number of every scorer's bands. */
  public static final int BAND = 192;

  /** In the place of a query's ordinal, for queries that are no rows of the shard. */
  static final int FOREIGN = Integer.MIN_VALUE;

  private static final long MAX_BYTES = 32 << 20;
  private static final int[] NONE = {};

  private final Object[] tags;

  /** The first row of each segment and last the end, and the cell of each segment. */
  private final int[] starts;

  private final int[] cells;

  /** The first segment of each key, and the end of its segments. */
  private final Map<String, int[]> keys;

  private final Scorer scorer;

  <R> Shard(VectorOps ops, Space<R> space, List<Tagged<R>> rows) {
    this(sorted(rows), (own, segments) -> space.scorer(ops, own, segments));
  }

  /** The rows are {@link #sorted}. */
  <R> Shard(List<Tagged<R>> rows, BiFunction<List<R>, int[], Scorer> scoring) {
    tags = rows.stream().map(Tagged::tag).toArray();
    starts =
        IntStream.rangeClosed(0, tags.length)
            .filter(r -> r == 0 || r == tags.length || order(rows.get(r - 1), rows.get(r)) != 0)
            .toArray();
    cells = new int[starts.length - 1];
    keys = new HashMap<>();
    for (int s = 0; s < cells.length; s++) {
      cells[s] = rows.get(starts[s]).cell();
      keys.merge(
          rows.get(starts[s]).key(),
          new int[] {s, s + 1},
          (old, next) -> new int[] {old[0], next[1]});
    }
    scorer = scoring.apply(rows.stream().map(Tagged::row).toList(), starts);
  }

  private Shard(Shard source, Object[] tags) {
    this.tags = tags;
    starts = source.starts;
    cells = source.cells;
    keys = source.keys;
    scorer = source.scorer;
  }

  static <R> List<Tagged<R>> sorted(List<Tagged<R>> rows) {
    return rows.stream().sorted(Shard::order).toList();
  }

  private static int order(Tagged<?> row, Tagged<?> other) {
    int byKey = row.key().compareTo(other.key());
    return byKey == 0 ? Integer.compare(row.cell(), other.cell()) : byKey;
  }

  /** Cuts rows into shards lazily, so that only one at a time needs to be in memory. */
  public static <R> Iterator<Shard> cut(Iterator<Tagged<R>> rows, Space<R> space) {
    return IteratorUtils.transformedIterator(
        new Blocks<>(rows, space.shardRows(), MAX_BYTES, row -> space.bytes(row.row())),
        block -> new Shard(VectorOps.active(), space, block));
  }

  /** The shards of rows that are in memory anyway. A query's rows lie in few of them. */
  public static <R> List<Shard> of(List<Tagged<R>> rows, Space<R> space) {
    return ListUtils.partition(sorted(rows), space.shardRows()).stream()
        .map(some -> new Shard(VectorOps.active(), space, some))
        .toList();
  }

  /** The same rows, each under a tag that is made of its cell and its own tag. */
  public Shard located(BiFunction<Integer, Object, Object> tagging) {
    Object[] changed = new Object[tags.length];
    for (int s = 0; s < cells.length; s++) {
      for (int r = starts[s]; r < starts[s + 1]; r++) {
        changed[r] = tagging.apply(cells[s], tags[r]);
      }
    }
    return new Shard(this, changed);
  }

  /** The k nearest rows of all the shards, for each prepared query. */
  public static Nearest[] nearest(List<Tagged<Point>> queries, Iterator<Shard> shards, int k) {
    Nearest[] lists = Nearest.array(queries.size(), k, Double.POSITIVE_INFINITY);
    shards.forEachRemaining(shard -> shard.search(queries, lists));
    return lists;
  }

  /** Offers each prepared query's list the rows that can enter it. */
  void search(List<Tagged<Point>> queries, Nearest[] lists) {
    search(queries, FOREIGN, lists, null);
  }

  /**
   * @param ordinal that of the first query, if the queries run on into this shard's own rows. Such
   *     a query meets only the rows after itself
   * @param own null, or the lists of this shard's rows, which are offered the queries in turn
   */
  void search(List<Tagged<Point>> queries, int ordinal, Nearest[] lists, Nearest[] own) {
    int[][] ranges = new int[queries.size()][];
    Arrays.setAll(ranges, q -> ranges(queries.get(q), ordinal + q + 1));
    boolean scattered = queries.stream().anyMatch(query -> query.cells() != null);
    // Queries with the same nearest cell meet the same rows, which then stay in the cache.
    List<Integer> asking =
        IntStream.range(0, ranges.length)
            .filter(q -> ranges[q].length > 0)
            .boxed()
            .sorted(Comparator.comparingInt(q -> ranges[q][0]))
            .toList();

    for (List<Integer> batch :
        ListUtils.partition(asking, Math.min(scorer.batch(scattered), 1 + asking.size()))) {
      Point[] points = batch.stream().map(q -> queries.get(q).row()).toArray(Point[]::new);
      int[][] met = batch.stream().map(q -> ranges[q]).toArray(int[][]::new);
      Nearest[] theirs = batch.stream().map(q -> lists[q]).toArray(Nearest[]::new);
      Scorer.Sink sink = (q, r, length, squared) -> theirs[q].offer(tags[r], length, squared);
      if (own == null) {
        scorer.score(points, met, theirs, sink);
      } else {
        ((PointScorer) scorer)
            .scoreBoth(
                points,
                met,
                theirs,
                sink,
                own,
                (r, q, length, squared) ->
                    own[r].offer(queries.get(batch.get(q)).tag(), length, squared));
      }
    }
  }

  /** How many rows a query meets. */
  long rowsFor(Tagged<Point> query) {
    int[] ranges = ranges(query, 0);
    return IntStream.range(0, ranges.length / 2).map(i -> ranges[2 * i + 1] - ranges[2 * i]).sum();
  }

  private int[] ranges(Tagged<Point> query, int firstRow) {
    int[] segments = keys.get(query.key());
    if (segments == null || firstRow >= starts[segments[1]]) {
      return NONE;
    }
    if (query.cells() == null) {
      return new int[] {Math.max(firstRow, starts[segments[0]]), starts[segments[1]]};
    }
    int[] ranges = new int[2 * query.cells().length];
    int count = 0;
    for (int cell : query.cells()) {
      int s = Arrays.binarySearch(cells, segments[0], segments[1], cell);
      if (s >= 0) {
        ranges[count++] = starts[s];
        ranges[count++] = starts[s + 1];
      }
    }
    return Arrays.copyOf(ranges, count);
  }
}
