/** The base types of the stages, and how a Param is declared. */
package lowdim.internal.ml.stage;
