package lowdim.internal.io.csv;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.Lines;
import lowdim.internal.ml.storage.Storage;

/**
 * Where the rows and columns lie in one file of a delimited input, since that may differ between
 * its files.
 *
 * @param dataOffset where the rows start, below any title and header
 * @param places for each column of the first file, its position in this file
 */
@SuppressWarnings("ArrayRecordComponent") // Read for every cell, and never compared.
record CsvPart(long dataOffset, int[] places) implements Serializable {
  private static final int RECORDS_LOOKED_AT = 100;

  /** Looks for the first file's header, in any order. A file without it is all rows. */
  static CsvPart of(Storage storage, DataFile file, CsvReader reader) throws IOException {

    int[] inOrder = IntStream.range(0, reader.roles().own()).toArray();
    try (Lines lines = new Lines(storage, Split.whole(file), reader.encoding())) {
      CsvRecord cells = new CsvRecord(reader.dialect());
      long offset = 0;
      boolean otherHeader = false;
      for (int seen = 0; seen < RECORDS_LOOKED_AT && lines.next(); ) {
        if (lines.number() <= reader.skipLines()) {
          offset = lines.nextOffset();
          continue;
        }
        seen++;
        cells.read(lines);
        if (cells.count() == 0 || cells.count() < reader.header().size()) {
          continue;
        }
        List<String> names = reader.keysOf(cells);
        if (reader.header().isEmpty() || names.equals(reader.header())) {
          return new CsvPart(reader.header().isEmpty() ? offset : lines.nextOffset(), inOrder);
        }
        Names lookup = new Names(names);
        int[] places =
            reader.header().stream()
                .mapToInt(lookup::find)
                .filter(place -> place >= 0)
                .distinct()
                .toArray();
        if (places.length == inOrder.length && names.size() == inOrder.length) {
          return new CsvPart(lines.nextOffset(), places);
        }
        otherHeader |=
            2 * places.length > inOrder.length
                || reader.roles().features().stream()
                    .allMatch(
                        i -> i < names.size() && CellType.of(cells.shown(i)) == CellType.TEXT);
        if (reader.roles().features().stream()
            .anyMatch(i -> i < names.size() && CellType.of(cells.shown(i)).isData())) {
          break;
        }
      }
      if (otherHeader) {
        throw file.refusal(
            "has another header than the first file. Give every part the same columns.");
      }
      return new CsvPart(offset, inOrder);
    }
  }
}
