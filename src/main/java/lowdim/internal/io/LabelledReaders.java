package lowdim.internal.io;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.Readers;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.SideColumns;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.ml.storage.Storage;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaPairRDD;
import scala.Tuple2;

/**
 * Wraps the readers of a file, so that each row gets the values from the same row of the
 * --labels-file. The parser receives them like the columns from folder names such as {@code
 * year=2024}, so this works for every format.
 *
 * @param rowsBefore the number of rows before each partition, which is a single split, and last the
 *     total
 */
record LabelledReaders(Readers inner, DataFile file, SideColumns labels, List<Long> rowsBefore)
    implements Readers {
  /** Costs a scan that counts the rows, unless the format tells their number. */
  static Scan around(Request request, Scan scan, DataFile file, SideColumns labels)
      throws IOException {
    Storage storage = request.storage();
    List<Long> counts =
        scan.readers().cutsByRows()
            ? scan.partitions().stream().map(splits -> splits[0].end - splits[0].start).toList()
            : scan.readers()
                .forTasks(request, scan.partitions())
                .map(work -> count(storage, work._1(), work._2()))
                .collect();
    List<Long> before = new ArrayList<>();
    long rows = 0;
    for (long count : counts) {
      before.add(rows);
      rows += count;
    }
    before.add(rows);
    SideColumns fitted = labels.fitted(storage, scan.partitions().get(0)[0].file, rows);
    return new Scan(
        scan.description() + ", labels from " + file.path().getName(),
        scan.roles(),
        scan.layout(),
        scan.carried(),
        new LabelledReaders(scan.readers(), file, fitted, before),
        scan.partitions(),
        scan.singlePrecision());
  }

  @Override
  public Stream<DataFile> sideFiles() {
    return Stream.concat(inner.sideFiles(), Stream.of(file));
  }

  @Override
  public JavaPairRDD<SplitReader, Split[]> forTasks(Request request, List<Split[]> partitions) {
    return inner
        .forTasks(request, partitions)
        .mapPartitionsWithIndex(
            (i, tasks) -> {
              Tuple2<SplitReader, Split[]> work = tasks.next();
              SplitReader reader =
                  new Labelled(work._1(), labels, rowsBefore.get(i), rowsBefore.get(i + 1));
              return List.of(new Tuple2<>(reader, work._2())).iterator();
            },
            true)
        .mapToPair(pair -> pair);
  }

  private static long count(Storage storage, SplitReader reader, Split[] splits) {
    try (PartitionRows rows = new PartitionRows(storage, reader, splits, true, tally -> {})) {
      return IteratorUtils.size(rows);
    }
  }

  private record Labelled(SplitReader inner, SideColumns labels, long first, long end)
      implements SplitReader {
    @Override
    public String unit() {
      return inner.unit();
    }

    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      Map<String, String> values = new HashMap<>(split.file.folderValues());
      SideColumns.Rows side = labels.open(storage, first);
      Cursor rows =
          inner.open(
              storage,
              new Split(split.file.withValues(values), split.start, split.end, split.insideQuotes));
      return new Cursor() {
        private long next = first;

        @Override
        public Parsed next() throws IOException {
          if (next++ < end) {
            Iterator<String> cells = side.next().iterator();
            labels.names().forEach(name -> values.put(name, cells.next()));
          }
          return rows.next();
        }

        @Override
        public long lines() {
          return rows.lines();
        }

        @Override
        public long linesBefore() throws IOException {
          return rows.linesBefore();
        }

        @Override
        public void close() throws IOException {
          try (side) {
            rows.close();
          }
        }
      };
    }
  }
}
