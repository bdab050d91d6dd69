// Minifiers leave property names alone, since they cannot tell who else uses them. The types can.
import ts from 'typescript';

export function visit(node: ts.Node, action: (node: ts.Node) => void): void {
  action(node);
  ts.forEachChild(node, (child) => visit(child, action));
}

export const declaresMember = (node: ts.Node): boolean =>
  ts.isClassElement(node) ||
  ts.isTypeElement(node) ||
  ts.isParameterPropertyDeclaration(node, node.parent);

export function nameOf(node: ts.Node): string | undefined {
  const name = (node as ts.BindingElement).propertyName ?? (node as ts.NamedDeclaration).name;
  return name && ts.isIdentifier(name) ? name.text : undefined;
}

/** Declared by one of our classes, types or literals: not by the platform, a module or a mapped type. */
const isOurs = (property?: ts.Symbol): boolean =>
  !!property?.declarations?.length &&
  property.declarations.every(
    (node) =>
      !node.getSourceFile().isDeclarationFile &&
      (declaresMember(node) || ts.isObjectLiteralExpression(node.parent)),
  );

/** The operand whose keys a node reads at run time, if any. */
function reflectedBy(node: ts.Node): ts.Expression | undefined {
  if (ts.isForInStatement(node)) return node.expression;
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.InKeyword)
    return ts.isStringLiteral(node.left) ? undefined : node.right;
  const listsKeys = /^(Object\.(keys|entries|hasOwn)|Reflect\.\w+)$/;
  return ts.isCallExpression(node) && listsKeys.test(node.expression.getText())
    ? node.arguments[0]
    : undefined;
}

/** The names in `files` that something other than our own `object.name` may depend on. */
export function exposedNames(
  checker: ts.TypeChecker,
  files: readonly ts.SourceFile[],
): Set<string> {
  const exposed = new Set<string>();
  const variantsOf = (type: ts.Type): ts.Type[] =>
    (type.isUnion() ? type.types : [type]).map(
      (each) => checker.getBaseConstraintOfType(each) ?? each,
    );
  const propertiesOf = (type: ts.Type): ts.Symbol[] =>
    variantsOf(type).flatMap((each) =>
      each.isUnion() ? propertiesOf(each) : each.getProperties(),
    );
  const exposeAll = (type: ts.Type): void =>
    propertiesOf(type).forEach(({ name }) => exposed.add(name));

  function checkUse(name: string, owner: ts.Node): void {
    const found = propertiesOf(checker.getTypeAtLocation(owner)).filter((p) => p.name === name);
    if (found.length === 0 || !found.every(isOurs)) exposed.add(name);
  }

  /** What is put in a table is checked where it goes in. */
  function checkReflection(owner: ts.Expression): void {
    const type = checker.getTypeAtLocation(owner);
    const tables = variantsOf(type).filter((each) => each.getStringIndexType());
    (tables.length > 0 ? tables : [type]).forEach(exposeAll);
  }

  function checkKey({ expression, argumentExpression }: ts.ElementAccessExpression): void {
    for (const key of variantsOf(checker.getTypeAtLocation(argumentExpression))) {
      if (key.isStringLiteral()) exposed.add(key.value);
      else if (!(key.flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.ESSymbolLike)))
        checkReflection(expression);
    }
  }

  /** A value of one type is used as one of another. */
  function checkFlow(from: ts.Type, to: ts.Type, isWrittenOut: boolean): void {
    if (from === to) return;
    // Nobody's object is duck-typed as a union of ours: such a value is our own, coming back.
    const isDuckTyped = from.flags & ts.TypeFlags.Unknown && !to.getNonNullableType().isUnion();
    if (isDuckTyped || from.flags & ts.TypeFlags.Any) return exposeAll(to);
    // A table of unknowns holds a user's fields, unless it is written out on the spot.
    const values = variantsOf(to).flatMap((each) => each.getStringIndexType() ?? []);
    if (values.some(({ flags }) => isWrittenOut || !(flags & ts.TypeFlags.Unknown)))
      exposeAll(from);
    const wanted = propertiesOf(to);
    for (const given of propertiesOf(from)) {
      const both = [given, ...wanted.filter(({ name }) => name === given.name)];
      if (both.length > 1 && !both.every(isOurs)) exposed.add(given.name);
    }
  }

  for (const file of files) {
    visit(file, (node) => {
      const name = nameOf(node);
      if (ts.isStringLiteralLike(node) && !ts.isLiteralTypeNode(node.parent))
        exposed.add(node.text);
      if (name && ts.isPropertyAccessExpression(node)) checkUse(name, node.expression);
      if (name && ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent))
        checkUse(name, node.parent);
      const reflected = reflectedBy(node);
      if (reflected) checkReflection(reflected);
      if (ts.isElementAccessExpression(node)) checkKey(node);
      const expected = ts.isExpression(node) && checker.getContextualType(node);
      // What is only destructured is checked by its binding elements.
      const isWrittenOut =
        ts.isObjectLiteralExpression(node) && !node.properties.some(ts.isSpreadAssignment);
      if (expected && !expected.pattern)
        checkFlow(checker.getTypeAtLocation(node), expected, isWrittenOut);
    });
  }
  return exposed;
}
