package lowdim.internal.core.search;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.compute.VectorOps;
import lowdim.internal.core.linalg.Point;
import org.apache.commons.collections4.IteratorUtils;

/** As many tagged rows as a task holds at once, ready to be searched. Thread-safe. */
public final class Shard {
  /** Queries that are searched together. It is a whole number of every scorer's bands. */
  public static final int BAND = 192;

  private static final long MAX_BYTES = 32 << 20;

  private final Object[] tags;
  private final Scorer scorer;

  <R> Shard(VectorOps ops, Space<R> space, List<Tagged<R>> tagged) {
    tags = tagged.stream().map(Tagged::tag).toArray();
    scorer = space.scorer(ops, tagged.stream().map(Tagged::row).toList());
  }

  /** Cuts rows into shards lazily, so that only one at a time needs to be in memory. */
  public static <R> Iterator<Shard> cut(Iterator<Tagged<R>> rows, Space<R> space) {
    return IteratorUtils.transformedIterator(
        new Blocks<>(rows, space.shardRows(), MAX_BYTES, row -> space.bytes(row.row())),
        block -> new Shard(VectorOps.active(), space, block));
  }

  /** The k nearest rows of all the shards, for each prepared query. */
  public static Nearest[] nearest(Point[] queries, Iterator<Shard> shards, int k) {
    Nearest[] lists = Nearest.array(queries.length, k, Double.POSITIVE_INFINITY);
    shards.forEachRemaining(shard -> shard.search(queries, lists));
    return lists;
  }

  /** Offers each prepared query's list the rows that can enter it. */
  public void search(Point[] queries, Nearest[] lists) {
    for (int first = 0; first < queries.length; first += scorer.band()) {
      int last = Math.min(queries.length, first + scorer.band());
      Nearest[] band = Arrays.copyOfRange(lists, first, last);
      scorer.score(
          Arrays.copyOfRange(queries, first, last),
          band,
          (q, ordinal, length, squared) -> band[q].offer(tags[ordinal], length, squared));
    }
  }
}
