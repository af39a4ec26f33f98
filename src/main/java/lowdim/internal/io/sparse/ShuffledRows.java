package lowdim.internal.io.sparse;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.NoRows;
import lowdim.internal.io.scan.Readers;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.hadoop.io.IOUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.util.TaskCompletionListener;
import scala.Tuple2;

/**
 * Brings the entries of matrices together by rows. Spark's shuffle sorts them, so they may be
 * stored in any order, and a task holds one block of them or one row at a time.
 */
public final class ShuffledRows implements Readers {
  private static final long serialVersionUID = 1L;

  private final transient List<EntryMatrix> matrices;
  private final boolean transposed;
  private final Roles roles;
  private final int width;

  private ShuffledRows(List<EntryMatrix> matrices, boolean transposed, Roles roles, int width) {
    this.matrices = matrices;
    this.transposed = transposed;
    this.roles = roles;
    this.width = width;
  }

  public static Scan plan(
      Request request, String description, List<EntryMatrix> matrices, boolean singlePrecision)
      throws IOException {
    boolean transposed = request.options().transposes();
    ToLongFunction<EntryMatrix> widthOf = matrix -> transposed ? matrix.rows() : matrix.columns();
    EntryMatrix first = matrices.get(0);
    int width = (int) widthOf.applyAsLong(first);
    List<Split[]> partitions = new ArrayList<>();
    for (EntryMatrix matrix : matrices) {
      if (widthOf.applyAsLong(matrix) != width) {
        throw matrix
            .file()
            .refusal(
                "has %,d features, but %s has %,d. Read them one at a time.",
                widthOf.applyAsLong(matrix), first.file(), width);
      }
      long rows = transposed ? matrix.columns() : matrix.rows();
      int perRow = (int) Math.min(Limits.DENSE_WIDTH, 2 + 2 * matrix.entries() / Math.max(1, rows));
      partitions.addAll(request.partitioner().byRows(matrix.file(), rows, perRow, false));
    }
    if (partitions.isEmpty()) {
      return NoRows.plan(request, List.of(), List.of());
    }
    Roles roles = Roles.beside(request, List.of());
    return new Scan(
        description + (transposed ? ", transposed" : ""),
        roles,
        new Layout(width, null, null, roles.label(), null, null),
        roles.carriedFields(column -> DataTypes.StringType),
        new ShuffledRows(matrices, transposed, roles, width),
        partitions,
        singlePrecision);
  }

  @Override
  public boolean cutsByRows() {
    return true;
  }

  @Override
  public JavaPairRDD<SplitReader, Split[]> forTasks(Request request, List<Split[]> partitions) {
    // Rows are numbered through all files.
    long[] starts = new long[partitions.size()];
    Map<String, Long> offsets = new HashMap<>();
    long rows = 0;
    for (int i = 0; i < starts.length; i++) {
      Split split = partitions.get(i)[0];
      offsets.putIfAbsent(split.file.location(), rows);
      starts[i] = rows;
      rows += split.end - split.start;
    }
    List<Part> inputs = new ArrayList<>();
    Map<String, EntryMatrix.Kind> kinds = new HashMap<>();
    for (EntryMatrix matrix : matrices) {
      matrix
          .stretches()
          .forEach(
              stretch ->
                  inputs.add(
                      new Part(matrix.file(), stretch, offsets.get(matrix.file().location()))));
      kinds.put(matrix.file().location(), matrix.kind());
    }
    Storage storage = request.storage();
    ByRow tasks = new ByRow(starts);
    return JavaSparkContext.fromSparkContext(request.spark().sparkContext())
        // The parts travel with the code, since Kryo could not serialize them as data.
        .parallelize(IntStream.range(0, inputs.size()).boxed().toList(), Math.max(1, inputs.size()))
        .flatMapToPair(i -> pieces(storage, inputs.get(i), tasks))
        .repartitionAndSortWithinPartitions(tasks)
        .mapPartitionsWithIndex(
            (i, pieces) -> {
              SplitReader reader =
                  new PiecedRows(
                      pieces,
                      starts[i],
                      kinds.get(partitions.get(i)[0].file.location()),
                      roles,
                      width);
              return List.of(new Tuple2<>(reader, partitions.get(i))).iterator();
            },
            true)
        .mapToPair(pair -> pair);
  }

  private record Part(DataFile file, EntryMatrix.Stretch stretch, long offset)
      implements Serializable {}

  private Iterator<Tuple2<Long, byte[]>> pieces(Storage storage, Part input, ByRow tasks) {
    EntryMatrix.Entries entries;
    try {
      entries = input.stretch.open(storage);
    } catch (IOException e) {
      throw input.file.unreadable(e);
    }
    TaskContext.get()
        .addTaskCompletionListener((TaskCompletionListener) task -> IOUtils.closeStream(entries));
    return new LazyIteratorChain<>() {
      private boolean more = true;

      @Override
      protected Iterator<Tuple2<Long, byte[]>> nextIterator(int count) {
        if (!more) {
          return null;
        }
        EntryBlock block = new EntryBlock(transposed);
        try {
          while (more && block.hasRoom()) {
            more = entries.addNext(block);
          }
        } catch (IOException e) {
          throw input.file.unreadable(e);
        }
        return block.pieces(input.offset, tasks::getPartition);
      }
    };
  }

  private static final class ByRow extends org.apache.spark.Partitioner {
    private static final long serialVersionUID = 1L;
    private final long[] starts;

    ByRow(long[] starts) {
      this.starts = starts;
    }

    @Override
    public int numPartitions() {
      return starts.length;
    }

    @Override
    public int getPartition(Object row) {
      int found = Arrays.binarySearch(starts, (Long) row);
      return found >= 0 ? found : -found - 2;
    }
  }
}
