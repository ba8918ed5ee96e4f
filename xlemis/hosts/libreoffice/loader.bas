' Calc calls a function only in the Standard library, so the extension lends it its module
' for as long as the office runs.
Option Explicit

Const LENT = "xlemis_extension"

Sub OnStartApp
    Dim userLibrary, moduleText As String
    OnCloseApp
    moduleText = GlobalScope.BasicLibraries.getByName("$library").getByName("$module")
    userLibrary = GlobalScope.BasicLibraries.getByName("Standard")
    ' "xlemis install" may have put the functions there already.
    If Not userLibrary.hasByName("$module") Then userLibrary.insertByName(LENT, moduleText)
End Sub

Sub OnCloseApp
    Dim userLibrary
    GlobalScope.BasicLibraries.loadLibrary("Standard")
    userLibrary = GlobalScope.BasicLibraries.getByName("Standard")
    If userLibrary.hasByName(LENT) Then userLibrary.removeByName(LENT)
End Sub
