package lowdim.internal.io.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The roles of a table's columns, and the Spark expressions that select its features, its label and
 * its kept columns.
 */
final class TableColumns {
  final Roles roles;

  private final Request request;
  private final StructType schema;
  private final TableFacts known;
  private final List<ColumnFacts> facts;

  TableColumns(Request request, SparkTable table) {
    this.request = request;
    schema = table.schema();
    known = new TableFacts(request, table);
    facts = known.all;
    roles = new RoleChoice(request, facts, true).roles();
  }

  List<StructField> features() {
    return roles.features().stream()
        .map(column -> described(column, field(column).unwrapped()))
        .toList();
  }

  /** The column of vectors, if it is one of the table's own. */
  Optional<StructField> ownVectors() {
    int column = roles.features().get(0);
    return roles.vector() && column < schema.size()
        ? Optional.of(schema.fields()[column])
        : Optional.empty();
  }

  /** That of most of the first vectors, or 0 if there is none. */
  int width() {
    if (!roles.vector()) {
      return roles.features().size();
    }
    List<Integer> sizes = known.sizes(facts.get(roles.features().get(0)).path());
    int width = Majority.of(sizes);
    if (!request.options().skipInvalid()
        && 2 * Collections.frequency(sizes, width) < sizes.size()) {
      throw request.refusal(
          "the lists in %s differ in length, from %,d to %,d in the first rows, so they are no vectors of one width. Choose another column with --features.",
          BadValue.column(roles.vectorName()), Collections.min(sizes), Collections.max(sizes));
    }
    return width;
  }

  /** Whether the way to the vectors leads through a list, which must have one item. */
  boolean passesLists() {
    return field(roles.features().get(0)).unwrapped().passesLists();
  }

  List<StructField> carriedFields() {
    return roles.carried().stream().map(column -> described(column, field(column))).toList();
  }

  List<Column> carried() {
    List<String> vectors = facts.get(roles.features().get(0)).path().fields();
    return roles.carried().stream()
        .map(
            column ->
                column == roles.trimmed()
                    ? field(column).without(vectors).orElse(functions.lit(null).cast("string"))
                    : field(column).column())
        .toList();
  }

  /** The names of the table's own columns that these lie in. */
  List<String> holders(Stream<Integer> columns) {
    return columns.map(column -> facts.get(column).path().column()).distinct().toList();
  }

  /**
   * One struct of the table's own columns that hold the features or something carried.
   *
   * @param paged the vectors, if lowdim reads their column itself
   */
  Column whole(Optional<Column> paged) {
    List<String> used = holders(Stream.concat(roles.carried().stream(), roles.features().stream()));
    return functions.struct(
        Arrays.stream(schema.fields())
            .filter(field -> used.contains(field.name()))
            .map(
                field ->
                    paged.isPresent() && field.name().equals(features().get(0).name())
                        ? paged.get().as(field.name(), field.metadata())
                        : Columns.named(field.name()))
            .toArray(Column[]::new));
  }

  VectorCheck check(int width) {
    List<StructField> features = features();
    return new VectorCheck(
        features.stream().map(StructField::name).toList(),
        roles.vector(),
        passesLists(),
        width,
        IntStream.range(0, features.size())
            .filter(
                j ->
                    features.get(j).dataType() instanceof LongType
                        || features.get(j).dataType() instanceof DecimalType)
            .boxed()
            .collect(Collectors.toSet()),
        roles.labelRequired() ? roles.label() : null);
  }

  /** The features of a row, in a form that {@link VectorCheck} takes. */
  Column cell() {
    if (roles.vector()) {
      return field(roles.features().get(0)).unwrapped().cell();
    }
    List<TableField> fields = roles.features().stream().map(this::field).toList();
    // Text is parsed here and not cast, so that a bad value can be shown.
    boolean text = fields.stream().anyMatch(field -> field.type() instanceof StringType);
    List<Column> numbers = new ArrayList<>();
    for (TableField field : fields) {
      Column column = field.column();
      if (TableField.kind(field.type()).isScalar()) {
        column = column.cast(DataTypes.DoubleType);
      } else if (!(field.type() instanceof StringType)) {
        throw request.refusal(
            "%s has the type %s, which cannot be a feature. Leave it out of --features, or name a field inside it, as in a.b.",
            BadValue.column(roles.names().get(roles.features().get(numbers.size()))),
            field.type().simpleString());
      }
      numbers.add(text ? column.cast(DataTypes.StringType) : column);
    }
    return functions.array(numbers.toArray(Column[]::new));
  }

  private TableField field(int column) {
    return TableField.at(schema, facts.get(column).path()).orElseThrow();
  }

  private StructField described(int column, TableField field) {
    return column < schema.size() && schema.fields()[column].dataType().equals(field.type())
        ? schema.fields()[column]
        : DataTypes.createStructField(roles.names().get(column), field.type(), true);
  }
}
