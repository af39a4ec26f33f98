/** Turns a method's name and Params given as text into an estimator. */
package lowdim.internal.evaluation.recipe;
