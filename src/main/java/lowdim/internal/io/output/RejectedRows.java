package lowdim.internal.io.output;

import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import lowdim.internal.BadInputException;
import lowdim.internal.io.Formats;
import lowdim.internal.io.Input;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Replacement;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Saves the invalid rows that a job skipped, with the reasons, in a CSV file or a table beside its
 * output. If the job overwrites its output, it also replaces or removes the lists of an earlier
 * run.
 */
public final class RejectedRows {
  private static final List<String> COLUMNS = List.of("file", "line", "reason", "row");
  private static final byte[] HEADER = CsvText.line(COLUMNS, false);

  /** What tells the list of a second input from that of the first. */
  private static final List<String> ROLES = List.of("", ".test", ".queries", ".reference");

  private final Footprint job;
  private final Replacement replacement;
  private final String output;

  /** Those of an earlier run. Each is removed unless this run writes one of that name. */
  private final Set<String> stale = new LinkedHashSet<>();

  /**
   * Finds the lists of an earlier run.
   *
   * @param output a path, or table:NAME
   * @param overwrite whether to replace earlier lists, instead of taking the next free name
   */
  public RejectedRows(Footprint job, Replacement replacement, String output, boolean overwrite) {
    this.job = job;
    this.replacement = replacement;
    this.output = output;
    for (String role : overwrite ? ROLES : List.<String>of()) {
      for (int n = 1; exists(name(role, n)); n++) {
        if (isList(name(role, n))) {
          stale.add(name(role, n));
        }
      }
    }
    replacement.check(() -> stale.forEach(this::remove));
  }

  /**
   * Writes the draft of an input's list, if it skipped any row.
   *
   * @param role empty for the main input, or else another of the {@link #ROLES}
   */
  public void save(Input input, String role) {
    if (!input.skippedAny()) {
      return;
    }
    int n = 1;
    while (exists(name(role, n)) && !stale.remove(name(role, n))) {
      n++;
    }
    String name = name(role, n);
    JavaRDD<String[]> rows = input.rejected();
    if (isTable()) {
      StructType schema =
          DataTypes.createStructType(
              COLUMNS.stream()
                  .map(column -> DataTypes.createStructField(column, DataTypes.StringType, true))
                  .toList());
      table(name)
          .write(
              replacement,
              job.spark()
                  .createDataFrame(rows.map(cells -> RowFactory.create((Object[]) cells)), schema));
    } else {
      SingleFile.Encoder<String[]> line =
          (cells, out) -> out.write(CsvText.line(Arrays.asList(cells), true));
      new Destination(job, name, true)
          .write(
              replacement,
              draft -> SingleFile.write(rows, new SingleFile<>(draft, count -> HEADER, line)));
    }
    replacement.afterwards(
        () ->
            input.notice(
                "The skipped rows are in "
                    + (isTable() ? "the table " + name : FileSystems.shown(name))
                    + " with the reasons."));
  }

  private boolean isTable() {
    return Formats.tableName(output).isPresent();
  }

  private TableDestination table(String name) {
    return new TableDestination(job, name, null, true);
  }

  private String name(String role, int n) {
    return Formats.tableName(output)
        .map(
            table ->
                TableDestination.suffixed(
                    table, role.replace('.', '_') + "_rejected" + (n == 1 ? "" : "_" + n)))
        .orElse(output + role + ".rejected" + (n == 1 ? "" : "-" + n) + ".csv");
  }

  private boolean exists(String name) {
    try {
      return isTable()
          ? job.spark().catalog().tableExists(name)
          : job.storage().fileSystem(new Path(name)).exists(new Path(name));
    } catch (IOException e) {
      throw FileSystems.unwritable(name, e);
    }
  }

  /**
   * Whether it is a list of lowdim's, and one that this job does not read. A file's header is its
   * mark.
   */
  private boolean isList(String name) {
    try {
      if (isTable()) {
        job.spareTable(name);
        return table(name).foreign().isEmpty();
      }
      return !job.overlaps(new Path(name))
          && Arrays.equals(
              new DataFile(name, HEADER.length).head(job.storage(), HEADER.length), HEADER);
    } catch (BadInputException readOrUnreadable) {
      return false;
    }
  }

  private void remove(String name) {
    try {
      if (isTable()) {
        replacement.writeDirectly(table(name)::drop);
      } else {
        replacement.remove(job.storage().fileSystem(new Path(name)), new Path(name));
      }
    } catch (IOException e) {
      throw FileSystems.unwritable(name, e);
    }
  }
}
