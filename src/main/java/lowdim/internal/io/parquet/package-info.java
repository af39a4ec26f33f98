/** What lowdim reads of Parquet and ORC files itself: footers, schemas and pages. */
package lowdim.internal.io.parquet;
