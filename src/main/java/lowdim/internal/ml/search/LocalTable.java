package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import lowdim.internal.core.linalg.PackedPoint;
import lowdim.internal.core.linalg.Point;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Space;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/**
 * A whole table as one value, to be broadcast. Each JVM builds what it searches once, on first use.
 *
 * @param <R> a stored row: a {@link Point}, or the bytes of a code
 */
public final class LocalTable<R> implements Serializable {
  private static final long serialVersionUID = 1L;

  private final ArrayList<Part<R>> parts;
  private transient List<Tuple2<Object, R>> rows;
  private transient Map<Object, Object> built;

  /** The rows of a partition as bytes, which serialize several times as fast as points. */
  public static final class Part<R> implements Serializable {
    private static final long serialVersionUID = 1L;

    private final ArrayList<Object> tags = new ArrayList<>();
    private final ArrayList<byte[]> packed = new ArrayList<>();
    private boolean hasPoints;

    public Part(Iterator<Tuple2<Object, R>> rows) {
      while (rows.hasNext()) {
        Tuple2<Object, R> row = rows.next();
        hasPoints = row._2() instanceof Point;
        tags.add(row._1());
        packed.add(hasPoints ? PackedPoint.pack((Point) row._2()) : (byte[]) row._2());
      }
    }

    @SuppressWarnings("unchecked") // A row gets back the type that it had.
    private void unpackInto(List<Tuple2<Object, R>> rows) {
      for (int r = 0; r < tags.size(); r++) {
        Object row = hasPoints ? PackedPoint.unpack(packed.get(r)) : packed.get(r);
        rows.add(new Tuple2<>(tags.get(r), (R) row));
      }
    }
  }

  public LocalTable(List<Part<R>> parts) {
    this.parts = new ArrayList<>(parts);
  }

  /** All the spaces of one table and one metric must make the same scorers. */
  public List<Shard> shards(Space<R> space) {
    return built(space.metric(), all -> IteratorUtils.toList(Shards.cut(all.iterator(), space)));
  }

  @SuppressWarnings("unchecked") // A key always comes with the same type.
  public synchronized <T> T built(Object key, Function<List<Tuple2<Object, R>>, T> build) {
    if (built == null) {
      rows = new ArrayList<>();
      parts.forEach(part -> part.unpackInto(rows));
      built = new HashMap<>();
    }
    return (T) built.computeIfAbsent(key, unused -> build.apply(rows));
  }
}
