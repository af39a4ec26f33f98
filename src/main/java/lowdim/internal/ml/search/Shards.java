package lowdim.internal.ml.search;

import java.util.Iterator;
import java.util.List;
import lowdim.internal.core.Blocks;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/** Brings Spark's pairs of a tag and a row to the search in memory. */
final class Shards {
  private static final long BAND_BYTES = 32 << 20;

  private Shards() {}

  /** As {@link Shard#cut}. */
  static <R> Iterator<Shard> cut(Iterator<Tuple2<Object, R>> rows, Space<R> space) {
    return Shard.cut(
        IteratorUtils.transformedIterator(rows, row -> new Tagged<>(row._1(), row._2())), space);
  }

  /** Half a {@link Shard#BAND} at a time, since a search by radius may find every row for each. */
  static Iterator<List<Tuple2<Object, Point>>> bands(Iterator<Tuple2<Object, Point>> queries) {
    return new Blocks<>(queries, Shard.BAND / 2, BAND_BYTES, query -> query._2().bytes());
  }
}
