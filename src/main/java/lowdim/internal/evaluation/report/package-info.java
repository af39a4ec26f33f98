/** Shows results as text, JSON, CSV and HTML. */
package lowdim.internal.evaluation.report;
