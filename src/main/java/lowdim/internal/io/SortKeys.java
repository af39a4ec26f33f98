package lowdim.internal.io;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.ml.columns.Columns;
import org.apache.commons.lang3.ObjectUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;

/**
 * Makes sort keys for a text column of an untyped format such as CSV, by parsing it as numbers or
 * dates. So 9.5 comes before 10, and 31.1.2024 before 1.2.2024. One number or date format must fit
 * all its values.
 */
final class SortKeys {
  private static final String TIME =
      "[['T'][,][ ]H:mm[:ss][.SSSSSSSSS][.SSSSSS][.SSS][ ][XXX][XX][X]]";
  private static final Pattern MISSING = Pattern.compile("(?i)|na|n/a|nan|nat|null|none");

  private enum Reading {
    POINT(null),
    COMMA(null),
    YEAR_FIRST("uuuu[-][/][.]M[-][/][.]d"),
    DAY_FIRST("d[.][/][-]M[.][/][-]uuuu"),
    MONTH_FIRST("M/d/uuuu"),
    NAMED_MONTH("[d[ ][-][MMMM][MMM][ ][-]][[MMMM][MMM] d, ]uuuu");

    private final DateTimeFormatter dates;

    Reading(String date) {
      dates =
          date == null
              ? null
              : new DateTimeFormatterBuilder()
                  .parseCaseInsensitive()
                  .appendPattern(date + TIME)
                  .toFormatter(Locale.US);
    }

    @SuppressWarnings("EnumOrdinal") // The bits are never stored.
    int bit() {
      return 1 << ordinal();
    }

    /** Null if the text is no such value. */
    BigDecimal read(String text) {
      if (dates == null) {
        double number = (this == POINT ? NumberStyle.POINT : NumberStyle.COMMA).parse(text);
        return Double.isNaN(number)
            ? null
            : text.matches("[+-]?\\d+") ? new BigDecimal(text) : BigDecimal.valueOf(number);
      }
      try {
        TemporalAccessor time = dates.parse(text);
        LocalDate day = time.query(TemporalQueries.localDate());
        LocalTime clock =
            Objects.requireNonNullElse(time.query(TemporalQueries.localTime()), LocalTime.MIDNIGHT);
        ZoneOffset zone =
            Objects.requireNonNullElse(time.query(TemporalQueries.offset()), ZoneOffset.UTC);
        return day == null
            ? null
            : BigDecimal.valueOf(day.toEpochSecond(clock, zone))
                .add(BigDecimal.valueOf(clock.getLong(ChronoField.NANO_OF_SECOND), 9));
      } catch (DateTimeParseException other) {
        return null;
      }
    }
  }

  private SortKeys() {}

  /** A key for Spark to sort by, which is null for an empty cell. It costs a scan or two. */
  static Column of(Request request, Dataset<Row> rows, String name) {
    JavaRDD<String> cells =
        rows.select(Columns.named(name))
            .javaRDD()
            .map(row -> present(row.getString(0)))
            .filter(Objects::nonNull);
    Map<Integer, String> examples =
        new TreeMap<>(cells.keyBy(SortKeys::readings).reduceByKey(ObjectUtils::min).collectAsMap());
    int common = examples.keySet().stream().reduce(-1, (a, b) -> a & b);
    Character decimal = request.options().get(ReadFlag.DECIMAL);
    List<Reading> fitting =
        Arrays.stream(Reading.values())
            .filter(reading -> (common & reading.bit()) != 0)
            .filter(
                reading ->
                    decimal == null || reading != (decimal == ',' ? Reading.POINT : Reading.COMMA))
            .toList();
    if (fitting.isEmpty()) {
      throw request.refusal(
          "--prefer needs numbers or dates of one spelling, but %s has %s. Correct that, or save the file as Parquet.",
          BadValue.column(name), Phrases.list(List.copyOf(examples.values())));
    }
    Reading reading = fitting.get(0);
    if (fitting.size() > 1) {
      requireOneOrder(request, name, cells, reading, fitting.get(1));
    }
    UDF1<String, Row> key =
        cell -> {
          if (present(cell) == null) {
            return null;
          }
          BigDecimal value = reading.read(present(cell));
          double rounded = value.doubleValue();
          return RowFactory.create(rounded, value.subtract(new BigDecimal(rounded)).doubleValue());
        };
    return functions
        .udf(key, StructType.fromDDL("rounded double, rest double"))
        .apply(Columns.named(name));
  }

  /** Two readings may differ in their values, as for 0.125 and 1.250, but not in their order. */
  private static void requireOneOrder(
      Request request, String name, JavaRDD<String> cells, Reading one, Reading other) {
    if (cells.filter(cell -> one.read(cell).compareTo(other.read(cell)) != 0).isEmpty()) {
      return;
    }
    List<String> sorted =
        cells.distinct().collect().stream().sorted(Comparator.comparing(one::read)).toList();
    for (int i = 1; i < sorted.size(); i++) {
      if (other.read(sorted.get(i - 1)).compareTo(other.read(sorted.get(i))) > 0) {
        throw request.refusal(
            "%s has %s and %s, of which either may be the greater. %s.",
            BadValue.column(name),
            Phrases.quoted(sorted.get(i - 1)),
            Phrases.quoted(sorted.get(i)),
            one.dates == null
                ? "Pass --decimal point or --decimal comma"
                : "Write the dates with the year first");
      }
    }
  }

  /** A bit for each reading that suits the text. A number is not tried as a date. */
  private static int readings(String text) {
    return Arrays.stream(Reading.values())
        .filter(reading -> reading.dates == null || Reading.POINT.read(text) == null)
        .filter(reading -> reading.read(text) != null)
        .mapToInt(Reading::bit)
        .sum();
  }

  private static String present(String cell) {
    return cell == null || MISSING.matcher(Names.trim(cell)).matches() ? null : Names.trim(cell);
  }
}
