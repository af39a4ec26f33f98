package lowdim.internal.ml.search;

import lowdim.internal.BadInputException;
import lowdim.internal.core.Choices;
import lowdim.internal.core.codes.Quantizer;
import lowdim.internal.core.search.CodeSpace;
import lowdim.internal.core.search.Metric;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.columns.CodeColumn;
import lowdim.internal.ml.saving.StageReader;
import lowdim.internal.ml.saving.StageWriter;
import lowdim.internal.ml.stage.QuantizerModel;
import lowdim.internal.ml.stage.Stages;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** Codes without their rows, searched by estimated distances. The quantizer stays the user's. */
record CodeIndex(QuantizerModel<?> model, SearchTable<byte[]> table) implements SearchIndex {
  /** In the state of a saved model, and the name of the folder that holds its quantizer. */
  static final String MARK = "quantizer";

  static void check(SearchParams<?> stage, StructType schema) {
    if (stage.isDefined(stage.projection())) {
      throw new BadInputException(
          "quantizer searches stored codes, and projection makes a shortlist from the rows. Set only one of them.");
    }
    Quantizer quantizer = quantizer((QuantizerModel<?>) stage.getQuantizer());
    if (stage.isSet(stage.metric())) {
      SearchSettings.requireMetric(CodeSpace.metricOf(quantizer), Metric.of(stage.getMetric()));
    }
    var unused = CodeColumn.require(schema, "codesCol", stage.getCodesCol());
  }

  static CodeIndex fit(
      SearchParams<?> stage, Dataset<?> rows, Column tagColumn, SearchTable.Tags tags) {
    QuantizerModel<?> model = (QuantizerModel<?>) stage.getQuantizer();
    CodeColumn codes =
        CodeColumn.of(rows.schema(), "codesCol", stage.getCodesCol(), quantizer(model));
    return new CodeIndex(
        model, SearchTable.of(rows, tagColumn, tags, codes.name(), new RowForm.Codes(codes)));
  }

  static CodeIndex load(StageReader.Saved saved) {
    StageWriter.Folder folder = saved.folder();
    QuantizerModel<?> model =
        StageReader.loadAny(folder.spark(), folder.child(MARK), QuantizerModel.class);
    return new CodeIndex(
        model,
        SearchTable.load(
            folder, RowForm.Codes.of(quantizer(model)), (long) saved.state().number("rows")));
  }

  private static Quantizer quantizer(QuantizerModel<?> model) {
    return Stages.quantizerOf(model).quantizer();
  }

  @Override
  public <M extends Params> M settle(M stage) {
    stage.set("metric", Choices.label(metric()));
    return stage;
  }

  private Metric metric() {
    return CodeSpace.metricOf(quantizer(model));
  }

  @Override
  public int width() {
    return quantizer(model).preprocessing().inputs();
  }

  @Override
  public Search search(SearchParams<?> stage) {
    return FullScan.ofCodes(table, Stages.quantizerOf(model), broadcastBytes(stage));
  }

  @Override
  public Dataset<Row> ownQueries() {
    return SearchTable.toDataFrame(
        table.spark(),
        table.rows().mapValues(CodeSpace::asQuery),
        table.tagType(),
        RowForm.Points.ofWidth(ownWidth()));
  }

  @Override
  public int ownWidth() {
    return quantizer(model).layout().bytes() + 1;
  }

  @Override
  public Search selfSearch(SearchParams<?> stage) {
    Broadcast<Quantizer> sent =
        Stages.quantizerOf(model).shared().broadcast(table.spark().sparkContext());
    return new FullScan<>(table, () -> CodeSpace.amongCodes(sent.value()), broadcastBytes(stage));
  }

  private long broadcastBytes(SearchParams<?> stage) {
    SearchSettings.requireOneKind(stage);
    SearchSettings.requireMetric(metric(), Metric.of(stage.getMetric()));
    return SearchSettings.broadcastBytes(stage, table.spark());
  }

  @Override
  public ModelState state() {
    return ModelState.EMPTY
        .with("features", width())
        .with("rows", (double) table.count())
        .with(MARK, 1);
  }

  @Override
  public void save(StageWriter.Folder folder) {
    table.save(folder);
    folder.save(MARK, model);
  }

  @Override
  public void release() {
    table.release();
  }
}
