package lowdim.internal.job;

import java.util.Objects;
import lowdim.feature.RandomQuantizerModel;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.codes.CodeLayout;
import lowdim.internal.io.Input;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.columns.Columns;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF2;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** An input that holds the codes of a saved quantizer. */
record StoredCodes(SavedModel saved, RandomQuantizerModel model) {
  static StoredCodes of(SparkSession spark, String folder) {
    SavedModel saved = SavedModel.load(spark, folder);
    if (saved.stage() instanceof RandomQuantizerModel model) {
      return new StoredCodes(saved, model);
    }
    throw BadInputException.of(
        "--model holds a %s, which makes no codes. Give the folder that 'lowdim project --method"
            + " quantize --save-model' wrote. Projected rows are searched without --model.",
        saved.stage().getClass().getSimpleName());
  }

  Input open(JobContext context, InputSpec from) {
    from.options().askForCodes();
    Input input = from.open(context, null);
    String name = Objects.requireNonNullElse(input.layout().vectorColumn(), Columns.PROJECTED);
    var unused =
        CodeColumn.of(
            input.rows().select(Columns.named(input.featuresCol()).as(name)).schema(),
            "--features",
            name,
            Stages.quantizerOf(model).quantizer());
    if (input.layout().width() != model.bytesPerRow()) {
      throw BadInputException.of(
          "%s has rows of length %,d, but the codes of --model have %,d bytes. Give the model that made"
              + " the codes. If these are vectors, encode them first with 'lowdim project --model'.",
          from.path(), input.layout().width(), model.bytesPerRow());
    }
    return input;
  }

  /** The binary column. A row that is none of the model's codes is refused by its id. */
  Column codes(Input input, String path, Column id) {
    CodeLayout layout = Stages.quantizerOf(model).quantizer().layout();
    UDF2<byte[], Object, byte[]> bytes =
        (code, name) -> {
          String fault = code == null ? "is null" : layout.fault(code);
          if (fault != null) {
            throw BadInputException.of(
                "%s: the row %s %s. Give the model that made the codes, or encode the original rows with 'lowdim project --model'.",
                path, Phrases.quoted(String.valueOf(name)), fault);
          }
          return code;
        };
    return functions.udf(bytes, DataTypes.BinaryType).apply(Columns.named(input.featuresCol()), id);
  }
}
