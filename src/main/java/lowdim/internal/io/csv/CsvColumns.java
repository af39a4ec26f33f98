package lowdim.internal.io.csv;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.IdColumns;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.UniqueNames;
import lowdim.internal.io.text.FirstValues;
import lowdim.internal.io.text.NumberStyle;

/** Names the columns of a delimited file and tells what they hold, from its first rows. */
final class CsvColumns {
  private static final Pattern FRACTION = Pattern.compile("[.,]\\d*[1-9]|[eE]-");

  private final Request request;
  private final TableStart table;
  private final int width;
  private final boolean rowNames;

  CsvColumns(Request request, TableStart table) {
    this.request = request;
    this.table = table;
    SampleRow header = table.header();
    int cells = table.width();
    // R's write.table gives no name to its first column, whose values all differ.
    rowNames =
        header != null
            && header.size() == cells - 1
            && !isEmpty(cells - 1)
            && table.rows().stream().allMatch(row -> row.size() != header.size())
            && table.rows().stream().map(row -> row.cells().get(0)).distinct().count()
                == table.rows().size()
            && table.rows().get(0).cells().get(0).matches("[01]|.*[^\\d.,+\\-eE].*");
    int used = header == null || rowNames ? cells : header.size();
    while (used > 1
        && isEmpty(used - 1)
        && (header == null || (!rowNames && header.type(used - 1) == CellType.BLANK))) {
      used--;
    }
    width = used;
  }

  /** As the file has them, but trimmed. */
  static List<String> headerCells(List<String> cells) {
    List<String> names = new ArrayList<>(cells.stream().map(Names::trim).toList());
    // numpy.savetxt writes its header as a comment.
    names.set(0, names.get(0).replaceFirst("^# +(?=.)", ""));
    while (names.size() > 1 && names.get(names.size() - 1).isEmpty()) {
      names.remove(names.size() - 1);
    }
    return names;
  }

  /** All different, and none blank. */
  private List<String> names() {
    List<String> given = new ArrayList<>(rowNames ? List.of("") : List.of());
    if (table.header() != null) {
      given.addAll(headerCells(table.header().cells()));
    }
    if (table.header() != null && given.get(0).isEmpty()) {
      given.set(0, "index");
    }
    UniqueNames unique = new UniqueNames(given);
    List<String> names = new ArrayList<>();
    List<String> repeats = new ArrayList<>();
    for (int i = 0; i < width; i++) {
      String name = i < given.size() && !given.get(i).isEmpty() ? given.get(i) : "c" + (i + 1);
      names.add(unique.claim(name));
      if (!names.get(i).equals(name)) {
        repeats.add(names.get(i));
      }
    }
    if (!repeats.isEmpty()) {
      request.notice(
          "column names are repeated, so the later ones become %s.", Phrases.list(repeats));
    }
    return names;
  }

  List<ColumnFacts> facts() {
    List<String> names = names();
    List<ColumnFacts> facts =
        new ArrayList<>(IntStream.range(0, width).mapToObj(i -> facts(i, names.get(i))).toList());
    boolean index =
        rowNames || (table.header() != null && table.header().type(0) == CellType.BLANK);
    if (index && facts.get(0).kind().isScalar()) {
      facts.set(0, ColumnFacts.of(names.get(0), ColumnKind.KEY));
    }
    return facts;
  }

  private ColumnFacts facts(int column, String name) {
    ColumnKind kind = kind(column);
    FieldPath path = FieldPath.of(name);
    boolean named = ColumnFacts.isVectorName(name);
    Stream<String> cells =
        fullRows().filter(row -> column < row.size()).map(row -> row.cells().get(column));
    if (kind == ColumnKind.OTHER) {
      return FirstValues.facts(
          path,
          cells
              .map(cell -> FirstValues.summary(cell, named))
              .filter(Objects::nonNull)
              .limit(FirstValues.MOST)
              .toList());
    }
    boolean whole =
        kind == ColumnKind.NUMBER
            && IdColumns.mayBeId(name)
            && cells.noneMatch(FRACTION.asPredicate());
    return ColumnFacts.of(name, whole ? ColumnKind.WHOLE_NUMBER : kind);
  }

  /** By the features alone, since a date or a version number in another column proves nothing. */
  NumberStyle numberStyle(DataFile file, List<Integer> features, char separator) {
    if (request.options().get(ReadFlag.DECIMAL) != null) {
      return request.options().get(ReadFlag.DECIMAL) == ',' ? NumberStyle.COMMA : NumberStyle.POINT;
    }
    Map<CellType, Integer> counts = new EnumMap<>(CellType.class);
    fullRows()
        .forEach(
            row -> features.forEach(column -> counts.merge(row.type(column), 1, Integer::sum)));
    int points = counts.getOrDefault(CellType.POINTED, 0);
    int commas = counts.getOrDefault(CellType.COMMAED, 0);
    if (points + commas > 0) {
      return commas > points ? NumberStyle.COMMA : NumberStyle.POINT;
    }
    NumberStyle style = separator == ';' ? NumberStyle.UNKNOWN : NumberStyle.LIKELY_POINT;
    for (SampleRow row : fullRows().toList()) {
      for (int column : features) {
        CellType type = row.type(column);
        if (type == CellType.COMMA_OR_GROUP
            || (type == CellType.POINT_OR_GROUP && separator == ';')) {
          throw file.refusal(
              "has %s on line %d, whose mark may be decimal or may group thousands. Pass --decimal point or --decimal comma.",
              Phrases.quoted(row.cells().get(column)), row.line());
        }
      }
    }
    return style;
  }

  /**
   * A column that is half numbers is numeric, so that a typing error is reported and not hidden.
   */
  private ColumnKind kind(int column) {
    List<CellType> types = fullRows().map(row -> row.type(column)).toList();
    int text = Collections.frequency(types, CellType.TEXT);
    int vectors = Collections.frequency(types, CellType.VECTOR);
    int missing = Collections.frequency(types, CellType.MISSING);
    int padded = Collections.frequency(types, CellType.PADDED);
    int whole = Collections.frequency(types, CellType.WHOLE) + padded;
    long numbers = types.stream().filter(CellType::isData).count() - vectors;
    if (numbers < text + vectors || numbers + missing == 0) {
      return ColumnKind.OTHER;
    }
    if (padded > 0
        && whole == numbers
        && fullRows()
                .filter(row -> row.type(column).isData())
                .map(row -> row.cells().get(column).strip().length())
                .distinct()
                .count()
            == 1) {
      return ColumnKind.CODE;
    }
    return whole == numbers ? ColumnKind.WHOLE_NUMBER : ColumnKind.NUMBER;
  }

  private Stream<SampleRow> fullRows() {
    return table.rows().stream().filter(row -> row.size() >= Math.min(width, table.width()));
  }

  private boolean isEmpty(int column) {
    return table.rows().stream().allMatch(row -> row.type(column) == CellType.BLANK);
  }
}
