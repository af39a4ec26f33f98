package lowdim.internal.ml.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.search.Shard;
import lowdim.internal.core.search.Space;
import lowdim.internal.core.search.Tagged;
import org.apache.commons.collections4.map.LRUMap;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.serializer.KryoSerializer;

/**
 * A whole table as one value, to be broadcast. Each JVM builds what it searches once, on first use.
 *
 * @param <R> a stored row: a point, or the bytes of a code
 */
public final class LocalTable<R> implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Kryo refuses a task result above 64 MB by default, so it gets smaller partitions. */
  private static final long KRYO_RESULT_BYTES = 32 << 20;

  /** What was built for the latest few metrics and radii is kept. */
  private static final int MOST_BUILT = 3;

  private final ArrayList<Part> parts;
  private transient List<Tagged<R>> rows;
  private transient Map<Object, Object> built;

  /** The rows of a partition by columns, which are far fewer objects to serialize. */
  private static final class Part implements Serializable {
    private static final long serialVersionUID = 1L;

    final ArrayList<Object> tags = new ArrayList<>();
    final ArrayList<String> keys = new ArrayList<>();
    final ArrayList<byte[]> packed = new ArrayList<>();
    final int[] cells;

    <R> Part(Iterator<Tagged<R>> rows, RowForm<R> form) {
      IntStream.Builder homes = IntStream.builder();
      rows.forEachRemaining(
          row -> {
            tags.add(row.tag());
            keys.add(row.key());
            packed.add(form.pack(row.row()));
            homes.add(row.cell());
          });
      cells = homes.build().toArray();
    }

    <R> Stream<Tagged<R>> rows(RowForm<R> form) {
      return IntStream.range(0, cells.length)
          .mapToObj(
              r ->
                  new Tagged<>(tags.get(r), keys.get(r), form.unpack(packed.get(r)))
                      .in(cells[r] == 0 ? null : new int[] {cells[r]}));
    }
  }

  private LocalTable(List<Part> parts) {
    this.parts = new ArrayList<>(parts);
  }

  /** Collects rows of about so many bytes now. What they carry is left behind. */
  static <R> Broadcast<LocalTable<R>> broadcast(
      JavaRDD<Tagged<R>> rows, long bytes, RowForm<R> form) {
    boolean kryo = rows.context().env().serializer() instanceof KryoSerializer;
    int count = kryo ? (int) (1 + bytes / KRYO_RESULT_BYTES) : 1;
    List<Part> parts =
        (count > 1 ? rows.repartition(count) : rows)
            .mapPartitions(part -> List.of(new Part(part, form)).iterator())
            .collect();
    return JavaSparkContext.fromSparkContext(rows.context()).broadcast(new LocalTable<>(parts));
  }

  /** All the spaces of one table, one metric and one reach must make the same scorers. */
  List<Shard> shards(Space<R> space, RowForm<R> form) {
    return built(List.of(space.metric(), space.reach()), form, all -> Shard.of(all, space));
  }

  @SuppressWarnings("unchecked") // A key always comes with the same type.
  synchronized <T> T built(Object key, RowForm<R> form, Function<List<Tagged<R>>, T> build) {
    if (built == null) {
      rows = parts.stream().flatMap(part -> part.rows(form)).toList();
      built = new LRUMap<>(MOST_BUILT);
    }
    return (T) built.computeIfAbsent(key, unused -> build.apply(rows));
  }
}
