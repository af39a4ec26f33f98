package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.Lines;
import lowdim.internal.ml.storage.Storage;

/**
 * Finds the splits that start inside a quoted cell, since a line break there ends no row. Tasks
 * tell how each split ends for both ways in which it may start, and the driver chains the answers.
 */
final class QuoteStates {
  private QuoteStates() {}

  static List<Split[]> resolve(Request request, CsvReader reader, List<Split[]> partitions) {
    List<Split[]> followed =
        partitions.stream().filter(splits -> splits[0].end != Split.END).toList();
    if (followed.isEmpty() || reader.dialect().quote() == Dialect.NO_QUOTE) {
      return partitions;
    }
    Storage storage = request.storage();
    Iterator<boolean[]> endings =
        request
            .distribute(followed)
            .map(splits -> endings(storage, reader, splits[0]))
            .collect()
            .iterator();
    List<Split[]> resolved = new ArrayList<>();
    boolean inside = false;
    for (Split[] splits : partitions) {
      Split split = splits[0];
      resolved.add(
          inside ? new Split[] {new Split(split.file, split.start, split.end, true)} : splits);
      inside = split.end != Split.END && endings.next()[inside ? 1 : 0];
    }
    return resolved;
  }

  /** Whether the split ends inside quotes if it starts outside them, and if it starts inside. */
  private static boolean[] endings(Storage storage, CsvReader reader, Split split) {
    try {
      CsvPart part = reader.part(storage, split.file);
      CsvRecord cells = new CsvRecord(reader.dialect());
      boolean[] inside = {false, true};
      try (Lines lines = new Lines(storage, split, reader.encoding())) {
        while (lines.next()) {
          if (lines.nextOffset() > part.dataOffset()) {
            boolean agreed = inside[0] == inside[1];
            inside[0] = cells.endsInsideQuotes(lines, inside[0]);
            inside[1] = agreed ? inside[0] : cells.endsInsideQuotes(lines, inside[1]);
          }
        }
      }
      return inside;
    } catch (IOException e) {
      throw split.file.unreadable(e);
    }
  }
}
