package lowdim.internal.io.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The roles of a table's columns, and the expressions that give the features and what is carried.
 */
final class TableColumns {
  final Roles roles;

  private final Request request;
  private final StructType schema;
  private final List<ColumnFacts> facts;

  TableColumns(Request request, SparkTable table) {
    this.request = request;
    schema = table.schema();
    facts = ColumnKinds.of(request, table);
    roles = new RoleChoice(request, facts, true).roles();
  }

  List<StructField> features() {
    return roles.features().stream()
        .map(column -> described(column, field(column).unwrapped()))
        .toList();
  }

  /** The column of vectors, if it is one of the table's own and needs no unwrapping. */
  Optional<StructField> plainVectors() {
    return facts.get(roles.features().get(0)).kind() == ColumnKind.VECTOR
        ? Optional.of(features().get(0))
        : Optional.empty();
  }

  /** The width that the survey found for vectors in text, whose first rows may hold none. */
  Optional<IntStream> surveyedSizes() {
    int size = facts.get(roles.features().get(0)).size();
    return size > 0 && features().get(0).dataType() instanceof StringType
        ? Optional.of(IntStream.of(size))
        : Optional.empty();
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
   * @param paged the vectors, if Spark cannot read their column
   */
  Column whole(Optional<Column> paged) {
    List<String> used = holders(Stream.concat(roles.carried().stream(), roles.features().stream()));
    return functions.struct(
        Arrays.stream(schema.fields())
            .filter(field -> used.contains(field.name()))
            .map(
                field ->
                    paged.isPresent() && field.name().equals(features().get(0).name())
                        ? org.apache
                            .spark
                            .ml
                            .functions
                            .vector_to_array(paged.get(), "float64")
                            .cast(field.dataType())
                            .as(field.name())
                        : Columns.named(field.name()))
            .toArray(Column[]::new));
  }

  VectorCheck check(int width) {
    List<StructField> features = features();
    return new VectorCheck(
        features.stream().map(StructField::name).toList(),
        roles.vector(),
        field(roles.features().get(0)).unwrapped().passesLists(),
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
      TableField vectors = field(roles.features().get(0)).unwrapped();
      if (!(vectors.type() instanceof org.apache.spark.mllib.linalg.VectorUDT)) {
        return vectors.column();
      }
      UDF1<org.apache.spark.mllib.linalg.Vector, Vector> modern =
          old -> old == null ? null : old.asML();
      return functions.udf(modern, SQLDataTypes.VectorType()).apply(vectors.column());
    }
    List<TableField> fields = roles.features().stream().map(this::field).toList();
    // Text is parsed here and not cast, so that a bad value can be shown.
    boolean text = fields.stream().anyMatch(field -> field.type() instanceof StringType);
    List<Column> numbers = new ArrayList<>();
    for (TableField field : fields) {
      Column column = field.column();
      if (ColumnKinds.of(field.type()) != ColumnKind.OTHER) {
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
    ColumnFacts known = facts.get(column);
    return TableField.at(schema, known.path())
        .orElseThrow(() -> request.refusal("%s %s.", BadValue.column(known.name()), known.fault()));
  }

  private StructField described(int column, TableField field) {
    return column < schema.size() && schema.fields()[column].dataType().equals(field.type())
        ? schema.fields()[column]
        : DataTypes.createStructField(roles.names().get(column), field.type(), true);
  }
}
