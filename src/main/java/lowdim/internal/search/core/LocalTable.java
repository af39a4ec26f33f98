package lowdim.internal.search.core;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/**
 * A whole table as one value, to be broadcast. Each JVM builds what it searches once, on first use.
 *
 * @param <R> a stored row
 */
public final class LocalTable<R> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final ArrayList<Tuple2<Object, R>> rows;
  private transient Map<Object, Object> built;

  public LocalTable(List<Tuple2<Object, R>> rows) {
    this.rows = new ArrayList<>(rows);
  }

  /** All the spaces of one table and one metric must make the same scorers. */
  public List<Shard> shards(Space<R> space) {
    return built(space.metric(), all -> IteratorUtils.toList(Shard.cut(all.iterator(), space)));
  }

  @SuppressWarnings("unchecked") // A key always comes with the same type.
  public synchronized <T> T built(Object key, Function<List<Tuple2<Object, R>>, T> build) {
    if (built == null) {
      built = new HashMap<>();
    }
    return (T) built.computeIfAbsent(key, unused -> build.apply(rows));
  }
}
