package lowdim.internal.io.direct;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import lowdim.internal.io.parquet.NanosecondColumns;
import lowdim.internal.io.parquet.ParquetFile;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Types;

/**
 * Copies the kept columns of one {@link Slice}, those that pass unchanged from input to output, row
 * by row into an output file.
 */
final class KeptColumns {
  private interface Leaf {
    /** Without a writer the row is passed over. */
    void copyRow(ColumnWriter writer) throws IOException;
  }

  /**
   * Which columns are kept.
   *
   * @param fromFolders the types of those that are not in the files
   * @param times those that Spark has as times
   */
  record Choice(List<String> names, Map<String, FolderValue> fromFolders, Set<String> times)
      implements Serializable {
    /** As the output has them. */
    List<Type> fields(MessageType input) {
      return names.stream()
          .map(
              name ->
                  fromFolders.containsKey(name)
                      ? fromFolders.get(name).field(name)
                      : readable(input.getType(name)))
          .toList();
    }

    /**
     * Spark could not open an output with nanoseconds, so they become microseconds or plain
     * numbers. Other readers misread INT96, so that becomes microseconds too.
     */
    private Type readable(Type field) {
      boolean int96 = KeptLeaf.isInt96(field);
      if (!int96 && !NanosecondColumns.isNanoseconds(field)) {
        return field;
      }
      return Types.primitive(PrimitiveTypeName.INT64, field.getRepetition())
          .as(
              int96 || times.contains(field.getName())
                  ? LogicalTypeAnnotation.timestampType(
                      int96 || NanosecondColumns.hasZone(field),
                      LogicalTypeAnnotation.TimeUnit.MICROS)
                  : null)
          .named(field.getName());
    }
  }

  private final List<Leaf> leaves = new ArrayList<>();

  KeptColumns(Choice choice, ParquetFile file, Slice slice) throws IOException {
    for (String name : choice.names) {
      if (choice.fromFolders.containsKey(name)) {
        Consumer<ColumnWriter> value =
            choice.fromFolders.get(name).writing(slice.part.file.folderValues().get(name));
        leaves.add(writer -> Optional.ofNullable(writer).ifPresent(value));
      } else {
        for (ColumnDescriptor leaf : file.leavesOf(name)) {
          boolean toMicroseconds =
              choice.times.contains(name)
                  && NanosecondColumns.isNanoseconds(leaf.getPrimitiveType());
          leaves.add(new KeptLeaf(file, slice.group, leaf, toMicroseconds ? 1000 : 1)::copyRow);
        }
      }
    }
    for (long row = 0; row < slice.from; row++) {
      copyRow(null);
    }
  }

  /** Without a part the row is passed over. */
  void copyRow(PartWriter part) throws IOException {
    for (int i = 0; i < leaves.size(); i++) {
      leaves.get(i).copyRow(part == null ? null : part.kept(i));
    }
  }
}
