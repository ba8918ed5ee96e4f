<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlemis" label="xlemis">
        <group id="xlemis_workbook" label="Vehicle emissions">
          <button id="new_workbook" label="New workbook" size="large" imageMso="FileNew"
            onAction="XlemisRibbon" supertip="Open a blank fleet-credit workbook."/>
          <button id="calculate" label="Calculate" size="large" imageMso="CalculateNow"
            onAction="XlemisRibbon" supertip="Fill this workbook's result sheets and charts from its inputs."/>
          <button id="function_help" label="Function help" size="large" imageMso="FunctionWizard"
            onAction="XlemisRibbon" supertip="Open a workbook with a live example of each function."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
