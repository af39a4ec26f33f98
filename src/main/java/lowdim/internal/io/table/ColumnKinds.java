package lowdim.internal.io.table;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.json.JsonSurvey;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.text.Lookalike;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/**
 * What the columns of a table that Spark reads hold, by their types and else by their first rows.
 */
final class ColumnKinds {
  private ColumnKinds() {}

  /** Refuses a table of codes where vectors are wanted, and the other way round. */
  static List<ColumnFacts> of(Request request, SparkTable table) {
    List<StructField> fields = List.of(table.schema().fields());
    if (request.options().codesOf() != null) {
      return ofCodes(request, fields);
    }
    JsonSurvey survey = TableSurvey.of(request, table);
    List<ColumnFacts> facts = new ArrayList<>();
    Set<FieldPath> nested = new LinkedHashSet<>();
    for (StructField field : fields) {
      FieldPath path = FieldPath.of(field.name());
      ColumnKind kind = of(field.dataType());
      if (kind.isScalar()) {
        facts.add(
            ColumnFacts.of(
                path,
                table.keys().contains(field.name()) ? ColumnKind.KEY : survey.kindAt(path, kind)));
      } else {
        facts.add(
            holdsCodes(field) || table.keys().contains(field.name())
                ? ColumnFacts.of(path, ColumnKind.OTHER)
                : facts(table, path, survey));
        TableField.pathsIn(path, field.dataType()).forEach(nested::add);
      }
    }
    // Only the rows show the keys of a map, and what a variant holds.
    Stream.concat(survey.paths().stream(), FieldPath.askedIn(request).stream())
        .filter(path -> path.isNested() && table.schema().getFieldIndex(path.column()).isDefined())
        .filter(
            path -> TableField.at(table.schema(), path).isPresent() || survey.hasVectorsAt(path))
        .forEach(nested::add);
    nested.forEach(path -> facts.add(facts(table, path, survey)));

    for (StructField field : fields) {
      if (holdsCodes(field)
          && facts.stream().noneMatch(column -> column.kind().isVector())
          && !request.options().namesFeatures()) {
        throw request.refusal(
            "%s holds codes, and no column holds vectors. Search codes with 'lowdim neighbors --model', or give the original rows.",
            BadValue.column(field.name()));
      }
    }
    return facts;
  }

  static ColumnKind of(DataType type) {
    if (type.equals(SQLDataTypes.VectorType())
        || type instanceof org.apache.spark.mllib.linalg.VectorUDT
        || (type instanceof ArrayType array && array.elementType() instanceof NumericType)) {
      return ColumnKind.VECTOR;
    }
    if (type instanceof FloatType
        || type instanceof DoubleType
        || (type instanceof DecimalType decimal && decimal.scale() > 0)) {
      return ColumnKind.NUMBER;
    }
    return type instanceof NumericType || type instanceof BooleanType
        ? ColumnKind.WHOLE_NUMBER
        : ColumnKind.OTHER;
  }

  private static ColumnFacts facts(SparkTable table, FieldPath path, JsonSurvey survey) {
    if (path.inner().contains(TableField.OTHER_KEYS)) {
      return ColumnFacts.of(path, ColumnKind.OTHER);
    }
    Optional<ColumnFacts> seen =
        survey.hasValuesAt(path) ? survey.vectorsAt(path) : Optional.empty();
    int size = seen.map(ColumnFacts::size).orElse(0);
    Optional<TableField> field = TableField.at(table.schema(), path);
    DataType type = field.map(found -> found.unwrapped().type()).orElse(null);
    if (type == null || (type.typeName().equals("variant") && seen.isPresent())) {
      return new ColumnFacts(
          path,
          ColumnKind.LOOKALIKE,
          size,
          "lies in a variant. Make a column of it in a view, as with variant_get(), and give table:NAME");
    }
    if (of(type).isScalar()) {
      return ColumnFacts.of(path, of(field.get().type()));
    }
    if (type instanceof BinaryType) {
      return seen.isPresent() || ColumnFacts.isVectorName(path.name())
          ? new ColumnFacts(path, ColumnKind.LOOKALIKE, size, Lookalike.ofBytes(0).fault())
          : ColumnFacts.of(path, ColumnKind.OTHER);
    }
    boolean plain = !path.isNested() && of(field.get().type()) == ColumnKind.VECTOR;
    if (!plain && seen.isPresent() && seen.get().kind() == ColumnKind.LOOKALIKE) {
      return seen.get();
    }
    if (of(type) == ColumnKind.VECTOR || seen.isPresent()) {
      return new ColumnFacts(
          path, plain ? ColumnKind.VECTOR : ColumnKind.WRAPPED_VECTOR, size, null);
    }
    // What is left of a vector's name is a column without values.
    return survey
        .vectorsAt(path)
        .filter(any -> type instanceof StringType)
        .orElse(ColumnFacts.of(path, ColumnKind.OTHER));
  }

  /** pandas drops the metadata, but keeps the name. */
  private static boolean holdsCodes(StructField field) {
    return CodeColumn.bytes(field).isPresent()
        || (field.dataType() instanceof BinaryType && field.name().equals(Columns.PROJECTED));
  }

  private static List<ColumnFacts> ofCodes(Request request, List<StructField> fields) {
    if (fields.stream().noneMatch(field -> field.dataType() instanceof BinaryType)) {
      throw request.refusal(
          "it has no binary column of codes, among %s. Encode it first with 'lowdim project --model', or leave out --model.",
          Phrases.list(fields.stream().map(StructField::name).toList()));
    }
    boolean anyMarked = fields.stream().anyMatch(field -> CodeColumn.bytes(field).isPresent());
    Predicate<StructField> codes =
        field ->
            anyMarked
                ? CodeColumn.bytes(field).isPresent()
                : field.dataType() instanceof BinaryType;
    return fields.stream()
        .map(
            field ->
                ColumnFacts.of(
                    field.name(), codes.test(field) ? ColumnKind.VECTOR : ColumnKind.OTHER))
        .toList();
  }
}
